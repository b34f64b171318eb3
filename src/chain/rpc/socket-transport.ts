import WebSocket from 'ws';
import { decodeMessage, encodeMessage, REPLY_TIMEOUT_MS } from './transport.js';
import type { RpcReply, RpcRequest, Transport } from './transport.js';

const METHOD_NOT_ALLOWED = 405;

interface Waiter {
  resolve(replies: RpcReply[]): void;
  reject(error: Error): void;
}

export function socketTransport(endpoint: string, onNotification: () => void): Transport {
  const socket = new WebSocket(endpoint, { perMessageDeflate: false });
  /** By the lowest id of each message, since a batch may be answered in any order. */
  const waiters = new Map<number, Waiter>();
  let failure: Error | undefined;
  const settled = new Promise((resolve) => socket.once('open', resolve).once('close', resolve));

  function fail(error: Error): void {
    failure ??= error;
    for (const waiter of waiters.values()) waiter.reject(failure);
    socket.terminate();
  }

  function receive(replies: RpcReply[]): void {
    const [first] = replies;
    if (first && 'method' in first) onNotification();
    // A refusal with no id could be for any message, so all of them are asked again.
    else if (replies.length === 1 && first?.id === null) for (const waiter of waiters.values()) waiter.resolve(replies);
    else for (const { id } of replies) waiters.get(id ?? -1)?.resolve(replies);
  }

  socket.on('error', fail);
  socket.on('unexpected-response', (_, { statusCode }) => {
    const hint = statusCode === METHOD_NOT_ALLOWED ? ', so it may serve only http:// or https://' : '';
    fail(new Error(`it refused a WebSocket with HTTP status ${statusCode}${hint}`));
  });
  socket.on('close', () => fail(new Error('it closed the connection')));
  socket.on('message', (data: Buffer) => {
    try {
      receive(decodeMessage(data.toString()));
    } catch (error) {
      fail(error as Error);
    }
  });

  async function send(requests: RpcRequest[]): Promise<RpcReply[]> {
    const id = requests[0]?.id ?? -1;
    const timer = setTimeout(() => fail(new Error('it did not answer in time')), REPLY_TIMEOUT_MS);
    try {
      await settled;
      if (failure) throw failure;
      socket.send(encodeMessage(requests));
      return await new Promise((resolve, reject) => waiters.set(id, { resolve, reject }));
    } finally {
      clearTimeout(timer);
      waiters.delete(id);
    }
  }

  return { send, close: () => fail(new Error('the connection was closed')) };
}
