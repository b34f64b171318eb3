import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { migratedDatabase } from '../support/postgres.js';
import { put, TestChain } from './chain.js';
import { serveLive } from './clients.js';

const payment = (id) => [put('Payment', { id, createdBlock: id.charCodeAt(0) })];

test("the manual's client follows through a restart, a fork and a reindex", async () => {
  const chain = new TestChain(await migratedDatabase());
  await chain.add(payment('a'));
  let api = await serveLive(chain.url);
  onTestFinished(() => Promise.all([api.close(), chain.close()]));
  const [, source] = /```js\n(.*?)```/s.exec(readFileSync('docs/subscriptions.md', 'utf8'));
  const program = source.replace('ws://127.0.0.1:4000/graphql', api.url);
  const child = spawn(process.execPath, ['--input-type=module', '-e', program], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  onTestFinished(() => void child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function shown() {
    const [, word, json] = /(\w+) (.*)/.exec((await lines.next()).value);
    return `${word} ${[JSON.parse(json)].flat().map(({ id }) => id)}`;
  }

  expect(await shown()).toBe('state a');
  await chain.add(payment('b'));
  expect(await shown()).toBe('INSERT b');
  await api.close();
  await chain.add(payment('c'));
  api = await serveLive(chain.url, { port: Number(new URL(api.url).port) });
  expect(await shown()).toBe('INSERT c');
  await chain.revertTo(1);
  expect(await shown()).toBe('state a,b');
  chain.generation++;
  await chain.add(payment('d'));
  expect(await shown()).toBe('state a,b,d');
});
