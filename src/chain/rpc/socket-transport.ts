import WebSocket from 'ws';
import {
  decodeMessage,
  encodeMessage,
  NOT_JSON_RPC,
  retryAfterMs,
  RetryLaterError,
  type RpcRequest,
  type RpcResponse,
  splitCredentials,
  type Transport,
  type TransportEvents,
} from './transport.js';

const METHOD_NOT_ALLOWED = 405;

interface Waiter {
  firstId: number;
  lastId: number;
  resolve(answer: RpcResponse): void;
  reject(error: Error): void;
}

export function socketTransport(endpoint: string, events: TransportEvents): Transport {
  const { url, headers } = splitCredentials(endpoint);
  const socket = new WebSocket(url, { headers, perMessageDeflate: false });
  const settled = new Promise((resolve) => socket.once('open', resolve).once('close', resolve));
  let waiters: Waiter[] = [];
  /** Refusals with no id. Which messages they are for is known once all the others have been answered. */
  let unclaimed: RpcResponse[] = [];
  let failure: Error | undefined;

  function close(reason: Error): void {
    if (failure) return;
    failure = reason;
    for (const waiter of waiters.splice(0)) waiter.reject(reason);
    socket.terminate();
    events.onClose(reason);
  }

  function receive(text: string): void {
    const replies = decodeMessage(text);
    if (!replies) return close(new Error(NOT_JSON_RPC));
    if (replies[0] && 'method' in replies[0]) return events.onNotification(String(replies[0].method));
    const answer = { replies, characters: text.length };
    const id = replies.find((reply) => typeof reply.id === 'number')?.id ?? undefined;
    if (id === undefined) unclaimed.push(answer);
    else {
      const waiter = waiters.find(({ firstId, lastId }) => firstId <= id && id <= lastId);
      waiters = waiters.filter((other) => other !== waiter);
      waiter?.resolve(answer);
    }
    if (unclaimed.length > 0 && unclaimed.length >= waiters.length) handOutRefusals();
  }

  function handOutRefusals(): void {
    const codes = new Set(unclaimed.map(({ replies }) => replies[0]?.error?.code));
    // Where they differ, a call must not fail for another's fault: with no replies, each is asked again.
    const answer = codes.size === 1 ? (unclaimed[0] as RpcResponse) : { replies: [], characters: 0 };
    for (const waiter of waiters.splice(0)) waiter.resolve(answer);
    unclaimed = [];
  }

  socket.on('error', close);
  socket.on('close', () => close(new Error('it closed the connection')));
  socket.on('unexpected-response', (_, { statusCode, headers: { date, 'retry-after': after } }) => {
    const hint = statusCode === METHOD_NOT_ALLOWED ? ', so it may serve only http:// or https://' : '';
    close(
      new RetryLaterError(`it refused a WebSocket with HTTP status ${statusCode}${hint}`, retryAfterMs(after, date)),
    );
  });
  // ws tells only of whole messages, and a large one may take minutes to arrive.
  socket.on('upgrade', (response) => response.socket.prependListener('data', () => events.onBytes(false)));
  socket.on('message', (data: Buffer) => {
    events.onBytes(true);
    receive(data.toString());
  });

  async function send(requests: RpcRequest[]): Promise<RpcResponse> {
    await settled;
    if (failure) throw failure;
    socket.send(encodeMessage(requests));
    const [firstId, lastId] = [requests[0]?.id ?? 0, requests.at(-1)?.id ?? 0];
    return new Promise((resolve, reject) => waiters.push({ firstId, lastId, resolve, reject }));
  }

  return { send, close };
}
