import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import pg from 'pg';
import { vi } from 'vitest';
import { createApi } from '../../src/api/server.js';
import { copyOf, migratedDatabase } from '../support/postgres.js';

export { migratedDatabase };

/** The demo chain's history, indexed. */
export const demoDatabase = () =>
  copyOf('demo_template', async (databaseUrl) => {
    const { startDemoNode } = await import('../../src/demo/node.js');
    const { indexChain } = await import('../support/indexing.js');
    const node = await startDemoNode({ blockTimeMs: 0 });
    await indexChain(node.url, { databaseUrl }).finally(node.close);
  });

export type Served = Awaited<ReturnType<typeof serve>>;

/** The answer to a query, and the statements that read entities for it. */
export async function traced(api, query: string) {
  const spy = vi.spyOn(pg.Client.prototype, 'query');
  try {
    const data = await api.data(query);
    return { data, statements: spy.mock.calls.map(([sent]) => sent).filter(({ text }) => text?.includes('plaza."')) };
  } finally {
    spy.mockRestore();
  }
}

/** The API on a real socket. */
export async function serve(databaseUrl: string, options = {}) {
  const warnings: string[] = [];
  const logger = { info() {}, warn: (message: string) => void warnings.push(message) };
  const api = await createApi({ databaseUrl, logger, ...options });
  const server = createServer(api.handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  async function post(body: string, init: RequestInit = {}, path = '/graphql') {
    const headers = { 'content-type': 'application/json' };
    const reply = await fetch(origin + path, { method: 'POST', headers, body, ...init });
    return { status: reply.status, body: await reply.json() };
  }
  async function ask(query: string, variables?: object) {
    return (await post(JSON.stringify({ query, variables }))).body;
  }
  async function data(query: string, variables?: object) {
    const { data, errors } = await ask(query, variables);
    if (errors) throw new Error(`${errors[0].message} in ${query}`);
    return data;
  }
  async function close() {
    server.close();
    server.closeAllConnections();
    await api.close();
  }
  return { origin, warnings, post, ask, data, close };
}
