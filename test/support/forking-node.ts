import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { replyTo } from '../../src/rpc-server/protocol.js';
import type { ForkingChain } from './forking-chain.js';

/** Serves a forking chain over WebSocket. `answer` may be replaced, to misbehave. */
export async function serveForking(chain: ForkingChain) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const subscribe = { chain_subscribeFinalizedHeads: () => 'finalized', chain_subscribeNewHeads: () => 'best' };
  const node = {
    url: `ws://127.0.0.1:${(server.address() as any).port}`,
    announces: true,
    reply: (text: string, lag = 0) => replyTo(text, { ...chain.methods(lag), ...subscribe }),
    answer: (text: string, socket) => socket.send(node.reply(text)),
    dropConnections: () => server.clients.forEach((socket) => socket.terminate()),
    close() {
      node.dropConnections();
      server.close();
    },
  };
  server.on('connection', (socket) =>
    socket.on('error', () => {}).on('message', (data) => node.answer(`${data}`, socket)),
  );
  chain.onHead = () => {
    const result = chain.branch.blockAt(chain.best).header;
    const message = JSON.stringify({
      jsonrpc: '2.0',
      method: 'chain_newHead',
      params: { subscription: 'best', result },
    });
    if (node.announces) for (const socket of server.clients) socket.send(message);
  };
  return node;
}
