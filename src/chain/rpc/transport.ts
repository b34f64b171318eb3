import { unescape } from 'node:querystring';

export interface RpcCall {
  method: string;
  params: unknown[];
  /** How often it was sent to this endpoint before. */
  retries?: number;
}

export interface RpcRequest {
  jsonrpc: '2.0';
  id: number;
  method: string;
  params: unknown[];
}

export interface RpcReply {
  id?: number | null;
  result?: unknown;
  error?: { code: number; message: string; data?: unknown };
}

/** What came back for one message. A refusal of the whole message is one reply whose id is null. */
export interface RpcResponse {
  replies: RpcReply[];
  characters: number;
  retryAfterMs?: number;
}

/** One connection to one node. */
export interface Transport {
  /** Rejects when the connection fails. */
  send(requests: RpcRequest[]): Promise<RpcResponse>;
  /** Fails every message that waits, and any sent later. */
  close(reason: Error): void;
}

export interface TransportEvents {
  /** Bytes have come: part of a message, or the end of one. */
  onBytes(isWhole: boolean): void;
  onNotification(method: string): void;
  /** Also called when no message is waiting. */
  onClose(reason: Error): void;
}

/** A failure that says when to come back. */
export class RetryLaterError extends Error {
  constructor(
    message: string,
    readonly retryAfterMs: number | undefined,
  ) {
    super(message);
  }
}

/** Retry-After holds seconds or a date. A date is read by the server's own clock, where it gives one. */
export function retryAfterMs(value: string | null | undefined, serverDate?: string | null): number | undefined {
  if (!value) return undefined;
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const sentAt = Date.parse(serverDate ?? '');
  const wait = Date.parse(value) - (Number.isNaN(sentAt) ? Date.now() : sentAt);
  return Number.isNaN(wait) ? undefined : Math.max(wait, 0);
}

/** Moves a URL's user and password to a header: fetch refuses them, and ws would send them still escaped. */
export function splitCredentials(endpoint: string): { url: URL; headers: Record<string, string> } {
  const url = new URL(endpoint);
  if (!url.username && !url.password) return { url, headers: {} };
  const credentials = Buffer.from(unescape(`${url.username}:${url.password}`));
  url.username = '';
  url.password = '';
  return { url, headers: { authorization: `Basic ${credentials.toString('base64')}` } };
}

/** A lone request goes unwrapped, for nodes that refuse batches. */
export function encodeMessage(requests: RpcRequest[]): string {
  return JSON.stringify(requests.length === 1 ? requests[0] : requests);
}

/** Undefined for anything but JSON-RPC, such as a gateway's web page. */
export function decodeMessage(text: string): RpcReply[] | undefined {
  try {
    const parsed: unknown = JSON.parse(text);
    const replies: unknown[] = Array.isArray(parsed) ? parsed : [parsed];
    const isReply = (reply: unknown): boolean => typeof reply === 'object' && reply !== null && 'jsonrpc' in reply;
    return replies.length > 0 && replies.every(isReply) ? (replies as RpcReply[]) : undefined;
  } catch {
    return undefined;
  }
}

export const NOT_JSON_RPC = 'its answer is not JSON-RPC';
