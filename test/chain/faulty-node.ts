import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';

export const DROP = Symbol('drop the connection');

/**
 * A node in front of another. `fault(requests, forward)` gives the replies to one message,
 * or a string to send as it is, or DROP.
 */
export async function faultyNode(upstream, fault) {
  async function forward(requests) {
    const options = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(requests) };
    return (await fetch(upstream.replace('ws:', 'http:'), options)).json();
  }
  async function answer(message) {
    const parsed = JSON.parse(message);
    const replies = await fault([parsed].flat(), forward).catch(() => DROP);
    if (!Array.isArray(replies)) return replies;
    return JSON.stringify(Array.isArray(parsed) && replies[0].id !== null ? replies : replies[0]);
  }
  const server = createServer(async (request, response) => {
    const reply = await answer(await text(request));
    if (reply === DROP) response.destroy();
    else response.end(reply);
  });
  const sockets = new WebSocketServer({ server }).on('connection', (socket) =>
    socket.on('message', async (message) => {
      const reply = await answer(message.toString());
      if (reply === DROP) socket.terminate();
      else socket.send(reply);
    }),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets.clients) socket.terminate();
    server.closeAllConnections();
    server.close();
  });
  return (protocol) => `${protocol}://127.0.0.1:${server.address().port}`;
}

export const refusal = (code, message, id = null) => ({ jsonrpc: '2.0', id, error: { code, message } });

/** A fault that changes the replies to one method. */
export const onMethod = (method, change) => async (requests, forward) => {
  const replies = await forward(requests);
  return replies.map((reply) => {
    const request = requests.find(({ id }) => id === reply.id);
    return request.method === method ? change(reply, request.params) : reply;
  });
};
