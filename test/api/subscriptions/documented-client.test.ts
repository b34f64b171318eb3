import { expect, onTestFinished, test } from 'vitest';
import { migratedDatabase } from '../../support/postgres.js';
import { put, TestChain } from './chain.js';
import { runDocumented, serveWithSockets } from './clients.js';

const payment = (id) => [put('Payment', { id, createdBlock: id.charCodeAt(0) })];

test("the manual's client follows through a restart, a fork and a reindex", async () => {
  const chain = new TestChain(await migratedDatabase());
  await chain.add(payment('a'));
  let api = await serveWithSockets(chain.url);
  onTestFinished(() => Promise.all([api.close(), chain.close()]));
  const nextLine = runDocumented('docs/subscriptions.md', api.url);
  async function shown() {
    const [, word, json] = /(\w+) (.*)/.exec(await nextLine());
    return `${word} ${[JSON.parse(json)].flat().map(({ id }) => id)}`;
  }

  expect(await shown()).toBe('state a');
  await chain.add(payment('b'));
  expect(await shown()).toBe('INSERT b');
  await api.close();
  await chain.add(payment('c'));
  api = await serveWithSockets(chain.url, { port: Number(new URL(api.url).port) });
  expect(await shown()).toBe('INSERT c');
  await chain.revertTo(1);
  expect(await shown()).toBe('state a,b');
  chain.generation++;
  await chain.add(payment('d'));
  expect(await shown()).toBe('state a,b,d');
});
