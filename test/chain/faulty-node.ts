import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import { EVENTS_KEY } from '../../src/chain/events.js';
import { replyTo } from '../../src/rpc-server/protocol.js';

export const DROP = Symbol('drop the connection');

/**
 * A node in front of another, given by its URL or its methods. `fault(requests, forward, { socket, response, headers })`
 * gives the replies to one message, or a string to send as it is, or DROP, or nothing if it has answered by itself.
 * `refuseUpgrade()` may give the status and headers with which to turn a WebSocket away.
 */
export async function faultyNode(upstream, fault = (requests, forward) => forward(requests), refuseUpgrade?) {
  async function forward(requests) {
    const body = JSON.stringify(requests);
    if (typeof upstream !== 'string') return JSON.parse(replyTo(body, upstream));
    const options = { method: 'POST', headers: { 'content-type': 'application/json' }, body };
    return (await fetch(upstream.replace('ws:', 'http:'), options)).json();
  }
  async function answer(message, client) {
    const parsed = JSON.parse(message);
    const replies = await fault([parsed].flat(), forward, client).catch(() => DROP);
    if (!Array.isArray(replies)) return replies;
    return JSON.stringify(Array.isArray(parsed) && replies[0].id !== null ? replies : replies[0]);
  }
  const server = createServer(async (request, response) => {
    const reply = await text(request).then(
      (body) => answer(body, { response, headers: request.headers }),
      () => DROP,
    );
    if (reply === DROP) response.destroy();
    else if (reply) response.end(reply);
  });
  const verifyClient = (_, decide) => {
    const [status, headers] = refuseUpgrade?.() ?? [];
    decide(!status, status, undefined, headers);
  };
  const sockets = new WebSocketServer({ server, verifyClient }).on('connection', (socket, { headers }) =>
    socket.on('message', async (message) => {
      const reply = await answer(message.toString(), { socket, headers });
      if (reply === DROP) socket.terminate();
      else if (reply) socket.send(reply);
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

/** A fault that changes blocks' events, and leaves the values that are read with them. */
export const onEvents = (change) =>
  onMethod('state_queryStorageAt', (reply, [, hash]) => {
    for (const entry of reply.result[0].changes) if (entry[0] === EVENTS_KEY) entry[1] = change(entry[1], hash);
    return reply;
  });

/** A node's cap on a reply, which a batch shares. */
export const capped = (bytes, onRefusal?) => async (requests, forward) => {
  const replies = await forward(requests);
  if (JSON.stringify(replies).length <= bytes) return replies;
  onRefusal?.(requests);
  return requests.length > 1
    ? [refusal(-32011, 'The batch response was too large')]
    : [refusal(-32008, 'Response is too big', requests[0].id)];
};
