import { messageOf } from '../report/errors.js';

export type Methods = Record<string, (...params: unknown[]) => unknown>;

export class RpcError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

/** The JSON-RPC reply to one request or a batch. Requests without an id get none. */
export function replyTo(text: string, methods: Methods): string | undefined {
  let message: unknown;
  try {
    message = JSON.parse(text);
  } catch {
    return JSON.stringify(refusal(null, new RpcError(-32700, 'Parse error')));
  }
  if (!Array.isArray(message) || message.length === 0) return JSON.stringify(answer(message, methods));
  const replies = message.flatMap((request) => answer(request, methods) ?? []);
  return replies.length > 0 ? JSON.stringify(replies) : undefined;
}

function answer(request: unknown, methods: Methods): object | undefined {
  const { id, method, params } = (request ?? {}) as Record<string, unknown>;
  if (typeof method !== 'string') return refusal(id ?? null, new RpcError(-32600, 'Invalid request'));
  if (id === undefined) return undefined;
  try {
    const handler = Object.hasOwn(methods, method) ? methods[method] : undefined;
    if (!handler) throw new RpcError(-32601, 'Method not found');
    return { jsonrpc: '2.0', id, result: handler(...listParam(params ?? [])) };
  } catch (error) {
    return refusal(id, error instanceof RpcError ? error : new RpcError(-32603, messageOf(error)));
  }
}

function refusal(id: unknown, { code, message }: RpcError): object {
  return { jsonrpc: '2.0', id, error: { code, message } };
}

function invalidParams(expected: string): never {
  throw new RpcError(-32602, `Invalid params: expected ${expected}`);
}

export const listParam = (value: unknown): unknown[] => (Array.isArray(value) ? value : invalidParams('a list'));

export const hexParam = (value: unknown): string =>
  typeof value === 'string' && /^0x[0-9a-f]*$/i.test(value) && value.length % 2 === 0
    ? value.toLowerCase()
    : invalidParams('hex bytes');

export function numberParam(value: unknown): number {
  const number = typeof value === 'string' && value.startsWith('0x') ? Number(value) : value;
  return typeof number === 'number' && Number.isInteger(number) && number >= 0 ? number : invalidParams('a number');
}
