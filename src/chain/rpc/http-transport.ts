import { decodeMessage, encodeMessage, REPLY_TIMEOUT_MS } from './transport.js';
import type { RpcReply, RpcRequest, Transport } from './transport.js';

const PAYLOAD_TOO_LARGE = 413;
const REQUEST_TOO_BIG: RpcReply = { id: null, error: { code: -32007, message: 'Request is too big' } };

export function httpTransport(endpoint: string): Transport {
  const url = new URL(endpoint);
  const headers = new Headers({ 'content-type': 'application/json' });
  if (url.username || url.password) {
    // fetch refuses a URL with credentials.
    const credentials = Buffer.from(decodeURIComponent(`${url.username}:${url.password}`));
    headers.set('authorization', `Basic ${credentials.toString('base64')}`);
    url.username = url.password = '';
  }
  const running = new Set<AbortController>();

  async function send(requests: RpcRequest[]): Promise<RpcReply[]> {
    const request = new AbortController();
    const timer = setTimeout(() => request.abort(new Error('it did not answer in time')), REPLY_TIMEOUT_MS);
    running.add(request);
    try {
      const response = await fetch(url, {
        method: 'POST',
        headers,
        body: encodeMessage(requests),
        signal: request.signal,
      });
      const text = await response.text();
      if (response.status === PAYLOAD_TOO_LARGE) return [REQUEST_TOO_BIG];
      if (!response.ok) throw new Error(`it answered with HTTP status ${response.status}`);
      return decodeMessage(text);
    } catch (error) {
      // fetch says only "fetch failed"; the reason is its cause.
      throw error instanceof TypeError && error.cause instanceof Error ? error.cause : error;
    } finally {
      clearTimeout(timer);
      running.delete(request);
    }
  }

  return { send, close: () => running.forEach((request) => request.abort()) };
}
