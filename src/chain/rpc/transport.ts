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

/** One connection to one node. */
export interface Transport {
  /** Rejects when the connection fails. A refusal of the whole message is one reply whose id is null. */
  send(requests: RpcRequest[]): Promise<RpcReply[]>;
  close(): void;
}

export const REPLY_TIMEOUT_MS = 60_000;

/** A lone request goes unwrapped, for nodes that refuse batches. */
export function encodeMessage(requests: RpcRequest[]): string {
  return JSON.stringify(requests.length === 1 ? requests[0] : requests);
}

export function decodeMessage(text: string): RpcReply[] {
  try {
    const replies = [JSON.parse(text) as unknown].flat();
    if (replies.every((reply) => typeof reply === 'object' && reply !== null && 'jsonrpc' in reply)) {
      return replies as RpcReply[];
    }
  } catch {
    // Reported below, without the text, which may be a whole web page.
  }
  throw new Error('its answer is not JSON-RPC');
}
