import {
  decodeMessage,
  encodeMessage,
  NOT_JSON_RPC,
  retryAfterMs,
  RetryLaterError,
  type RpcReply,
  type RpcRequest,
  type RpcResponse,
  splitCredentials,
  type Transport,
  type TransportEvents,
} from './transport.js';

/** Statuses that mean the same as a node's own refusal. */
const REFUSALS: Record<number, RpcReply> = {
  413: { id: null, error: { code: -32007, message: 'Request is too big' } },
  429: { id: null, error: { code: -32029, message: 'it answered with HTTP status 429, too many requests' } },
};

export function httpTransport(endpoint: string, events: TransportEvents): Transport {
  const { url, headers } = splitCredentials(endpoint);
  headers['content-type'] = 'application/json';
  // One for each request, since fetch leaves its listener on a signal until the next garbage collection.
  const running = new Set<AbortController>();
  let failure: Error | undefined;

  async function readText(response: Response): Promise<string> {
    const chunks: Uint8Array[] = [];
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      chunks.push(chunk);
      events.onBytes(false);
    }
    events.onBytes(true);
    return Buffer.concat(chunks).toString();
  }

  async function send(requests: RpcRequest[]): Promise<RpcResponse> {
    if (failure) throw failure;
    const request = new AbortController();
    running.add(request);
    try {
      const body = encodeMessage(requests);
      const response = await fetch(url, { method: 'POST', headers, body, signal: request.signal });
      return answerOf(response, await readText(response));
    } catch (error) {
      // fetch says only "fetch failed"; the reason is its cause.
      throw failure ?? (error instanceof TypeError && error.cause instanceof Error ? error.cause : error);
    } finally {
      running.delete(request);
    }
  }

  function close(reason: Error): void {
    if (failure) return;
    failure = reason;
    for (const request of running) request.abort();
    events.onClose(reason);
  }

  return { send, close };
}

function answerOf({ ok, status, headers }: Response, text: string): RpcResponse {
  const wait = retryAfterMs(headers.get('retry-after'), headers.get('date'));
  const refusal = REFUSALS[status];
  // Some gateways give a node's own refusal the status 400.
  const replies = ok || status === 400 ? decodeMessage(text) : refusal && [refusal];
  if (replies) return { replies, characters: text.length, retryAfterMs: wait };
  throw new RetryLaterError(ok ? NOT_JSON_RPC : `it answered with HTTP status ${status}`, wait);
}
