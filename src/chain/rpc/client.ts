import { setTimeout as sleep } from 'node:timers/promises';
import type { Endpoints } from './endpoints.js';
import type { RpcReply } from './transport.js';

const LARGEST_BATCH = 1000;
const MESSAGES_IN_FLIGHT = 16;
const BUSY_WAIT_MS = 1000;
const BUSY_CODES = new Set([-32009, -32029, -32999]);

/** The node understood a call and refused it. */
export class RpcError extends Error {
  constructor(
    readonly method: string,
    { code, message, data }: NonNullable<RpcReply['error']>,
  ) {
    super(`${message}${typeof data === 'string' ? `: ${data}` : ''} (code ${code})`);
  }
}

interface Queued {
  method: string;
  params: unknown[];
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** JSON-RPC calls, sent together when they are made in one turn of the event loop. */
export class RpcClient {
  private queue: Queued[] = [];
  private batchSize = LARGEST_BATCH;
  private inFlight = 0;
  private nextId = 1;
  private scheduled = false;

  constructor(
    private readonly endpoints: Endpoints,
    private readonly signal: AbortSignal,
  ) {}

  call<T>(method: string, ...params: unknown[]): Promise<T> {
    return new Promise((resolve, reject) => {
      this.queue.push({ method, params, resolve, reject });
      this.schedule();
    });
  }

  private schedule(): void {
    if (this.scheduled || this.queue.length === 0) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      while (this.queue.length > 0 && this.inFlight < MESSAGES_IN_FLIGHT)
        void this.send(this.queue.splice(0, this.batchSize));
    });
  }

  private async send(batch: Queued[]): Promise<void> {
    const firstId = this.nextId;
    this.nextId += batch.length;
    this.inFlight++;
    try {
      const requests = batch.map(({ method, params }, i) => ({
        jsonrpc: '2.0' as const,
        id: firstId + i,
        method,
        params,
      }));
      const replies = new Map((await this.endpoints.send(requests)).map((reply) => [reply.id, reply]));
      const refusal = replies.get(null)?.error;
      if (refusal && !BUSY_CODES.has(refusal.code) && this.batchSize > 1) {
        // Every such refusal is for size or length. Its codes differ by node and provider.
        if (batch.length > 1) this.batchSize = Math.min(this.batchSize, batch.length >> 1);
        else this.batchSize >>= 1;
        this.queue = [...batch, ...this.queue];
        return;
      }
      const again = batch.filter((queued, i) => !settle(queued, replies.get(firstId + i) ?? replies.get(null)));
      if (again.length > 0) await sleep(BUSY_WAIT_MS, undefined, { signal: this.signal });
      this.queue.unshift(...again);
    } catch (error) {
      for (const queued of batch) queued.reject(error);
    } finally {
      this.inFlight--;
      this.schedule();
    }
  }
}

/** False when the call must be made again. */
function settle(queued: Queued, reply: RpcReply | undefined): boolean {
  if (!reply || (reply.error && BUSY_CODES.has(reply.error.code))) return false;
  if (reply.error) queued.reject(new RpcError(queued.method, reply.error));
  else queued.resolve(reply.result);
  return true;
}
