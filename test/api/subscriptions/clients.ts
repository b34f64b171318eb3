import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { createClient } from 'graphql-ws';
import { onTestFinished, vi } from 'vitest';
import WebSocket from 'ws';
import { createApi } from '../../../src/api/server.js';
import { openPort } from '../../../src/app/port.js';

export const until = (check) => vi.waitFor(check, { timeout: 120_000, interval: 40 });

/** The API on a real port, wired as `plaza serve` does it. */
export async function serveWithSockets(databaseUrl: string, { port: number = 0, ...options } = {}) {
  const warnings = [];
  const logger = { info() {}, warn: (message) => void warnings.push(message) };
  const api = await createApi({ databaseUrl, logger, ...options });
  const port = await openPort('127.0.0.1', number);
  port.answerWith(api.handler, api);
  const url = `${port.origin.replace('http', 'ws')}/graphql`;
  const client = createClient({ url, webSocketImpl: WebSocket, retryAttempts: 0 });

  async function ask(query: string, variables?: object) {
    const [headers, body] = [{ 'content-type': 'application/json' }, JSON.stringify({ query, variables })];
    return (await fetch(port.origin, { method: 'POST', headers, body })).json();
  }
  return {
    url,
    origin: port.origin,
    counts: api.socketCounts,
    warnings,
    ask,
    cursor: async (field = 'cursor') => (await ask(`{ _metadata { ${field} } }`)).data._metadata[field],
    subscribe: (query: string, variables?: object) => subscribe(client, { query, variables }),
    async close() {
      await port.close();
      await api.close();
    },
  };
}

/** Collects what a graphql-ws client receives, until the test ends. */
export function subscribe(client, payload, onMessage?) {
  const messages = [];
  let [taken, wake, ending] = [0, () => {}, undefined];
  const stop = client.subscribe(payload, {
    next({ data }) {
      messages.push(Object.values(data)[0]);
      onMessage?.(messages.at(-1));
      wake();
    },
    error: (errors) => ((ending = errors), wake()),
    complete: () => ((ending ??= 'complete'), wake()),
  });
  onTestFinished(stop);
  const news = () => new Promise((resolve) => (wake = resolve));
  async function takeWhile(isShort) {
    while (isShort()) {
      if (ending) throw new Error(`The subscription ended: ${JSON.stringify(ending.reason ?? ending)}`);
      await news();
    }
  }
  return {
    messages,
    stop,
    /** The next messages that no earlier call has returned. */
    async take(count: number) {
      await takeWhile(() => messages.length < taken + count);
      return messages.slice(taken, (taken += count));
    },
    /** With `progress: true`, all the other messages that come before this cursor's PROGRESS. */
    async takeUpTo(cursor: string) {
      const isEnd = (message) => message?.cursor === cursor && (message.kind ?? message.mutation_type) === 'PROGRESS';
      await takeWhile(() => !isEnd(messages.at(-1)));
      const fresh = messages.slice(taken, (taken = messages.length));
      return fresh.filter((message) => (message.kind ?? message.mutation_type) !== 'PROGRESS');
    },
    async error() {
      while (!ending) await news();
      return { code: ending[0].extensions?.code, message: ending[0].message };
    },
  };
}

/** A socket that speaks the protocol by hand. */
export async function rawSocket(url: string, { greet = true, protocol = 'graphql-transport-ws', ...options } = {}) {
  const socket = new WebSocket(url, protocol, options);
  onTestFinished(() => socket.terminate());
  const received = [];
  socket.on('message', (data) => received.push(JSON.parse(data)));
  const closed = new Promise((resolve) => socket.once('close', (code, reason) => resolve([code, String(reason)])));
  await once(socket, 'open');
  const send = (message) => socket.send(JSON.stringify(message));
  if (greet) send({ type: 'connection_init' });
  const subscribe = (id, query, variables?) => send({ id, type: 'subscribe', payload: { query, variables } });
  const results = () => received.filter(({ type }) => type === 'next').map(({ payload }) => payload.data.changes);
  return { socket, received, closed, send, subscribe, results };
}

/** Runs a page's first JavaScript example against this API. Gives a function that waits for its next line of output. */
export function runDocumented(page: string, url: string) {
  const [, source] = /```js\n(.*?)```/s.exec(readFileSync(page, 'utf8'));
  const program = source.replace('ws://127.0.0.1:4000/graphql', url);
  const child = spawn(process.execPath, ['--input-type=module', '-e', program], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  onTestFinished(() => void child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return async () => (await lines.next()).value;
}
