import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { DemoChain } from '../../src/demo/chain.js';
import { serveArchive } from '../../src/rpc-server/server.js';
import { faultyNode } from '../chain/faulty-node.js';
import { plainChain } from '../chain/plain-chain.js';

/** A node of the demo chain for all the tests of a file. The demo's whole history would cost seconds to make and index. */
export function sharedNode({ height = 10, blockTimeMs = 500 } = {}) {
  const node = { url: '', genesisHash: '' };
  let server, timer;
  beforeAll(async () => {
    const chain = new DemoChain(1);
    while (chain.archive.head.height < height) chain.produce();
    server = await serveArchive(chain.archive, 0);
    if (blockTimeMs) timer = setInterval(() => (chain.produce(), server.announceHead()), blockTimeMs);
    Object.assign(node, { url: `ws://127.0.0.1:${server.port}`, genesisHash: chain.archive.blocks[0].hash });
  });
  afterAll(() => (clearInterval(timer), server.close()));
  return node;
}

export const otherChainNode = async () => (await faultyNode(plainChain().methods))('ws');

async function ask(url: string, call: unknown) {
  const headers = { 'content-type': 'application/json' };
  return (await fetch(url.replace('ws:', 'http:'), { method: 'POST', headers, body: JSON.stringify(call) })).json();
}

export async function listen(handler?: RequestListener) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => void server.close().closeAllConnections();
  onTestFinished(close);
  return { port: (server.address() as AddressInfo).port, close };
}

/** An HTTP endpoint in front of a node, where `answer` may give its own result or error for a call. */
export async function alteredNode(url: string, answer: (method: string, params: any[]) => object | undefined) {
  async function reply(call) {
    const own = await answer(call.method, call.params ?? []);
    return own ? { jsonrpc: '2.0', id: call.id, ...own } : ask(url, call);
  }
  const { port } = await listen(async (request, response) => {
    try {
      const body = await json(request);
      const replies = await (Array.isArray(body) ? Promise.all(body.map(reply)) : reply(body));
      response.setHeader('content-type', 'application/json').end(JSON.stringify(replies));
    } catch {
      // The client, or the node behind, left at the end of the test.
      response.destroy();
    }
  });
  return `http://127.0.0.1:${port}`;
}
