import type { Traffic } from '../../report/endpoint-status.js';
import type { Connection } from './connection.js';
import { describeRefusal, RpcRefusal } from './failures.js';
import type { AdaptiveLimiter } from './limiter.js';
import type { Timing } from './timing.js';
import { RetryLaterError, type RpcCall, type RpcReply } from './transport.js';

/** What outlasts a connection. */
export interface ClientOptions {
  limiter: AdaptiveLimiter;
  traffic: Traffic;
  timing: Timing;
  /** Takes credentials out of a node's words. */
  hide: (text: string) => string;
  onAnswer: () => void;
}

interface Queued extends RpcCall {
  retries: number;
  signal: AbortSignal | undefined;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** JSON-RPC calls on one connection, sent together when they are made in one turn of the event loop. */
export class RpcClient {
  private queue: Queued[] = [];
  private inFlight = 0;
  private scheduled = false;
  private backoff: NodeJS.Timeout | undefined;
  private backoffUntil = 0;
  private backoffMs = 0;
  private failure: Error | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly options: ClientOptions,
  ) {}

  /** A call whose signal aborts before it is sent is dropped. */
  call<T>(method: string, params: unknown[], signal?: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      this.queue.push({ method, params, retries: 0, signal, resolve, reject });
      this.schedule();
    });
  }

  /** Fails every call that waits, and any made later. */
  close(failure: Error): void {
    this.failure = failure;
    clearTimeout(this.backoff);
    this.schedule();
  }

  private schedule(): void {
    if (this.scheduled || this.queue.length === 0) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      const { limiter } = this.options;
      if (this.failure) for (const queued of this.queue.splice(0)) queued.reject(this.failure);
      while (this.queue.length > 0 && !this.backoff && this.inFlight < limiter.concurrency) {
        const batch = this.queue.splice(0, limiter.batchSize).filter(isWanted);
        if (batch.length > 0) void this.send(batch);
      }
    });
  }

  private async send(batch: Queued[]): Promise<void> {
    const { limiter, traffic } = this.options;
    const calls = batch.length;
    let again = batch;
    this.inFlight++;
    traffic.messages++;
    traffic.calls += calls;
    try {
      const { byCall, characters, ms, retryAfterMs } = await this.connection.send(batch);
      traffic.characters += characters;
      traffic.seconds += ms / 1000;
      const causes = new Map<'busy' | 'size', string>();
      again = batch.filter((queued, i) => !this.settle(queued, byCall[i], calls, causes));
      if (again.length < calls) {
        this.backoffMs = 0;
        this.options.onAnswer();
      }
      const busy = causes.get('busy');
      if (busy !== undefined) this.backOff(calls, busy, retryAfterMs);
      else if (causes.has('size')) limiter.tooLarge(calls);
      else limiter.answered({ calls, characters, ms, hadQueue: this.queue.length > 0 });
    } catch {
      // The connection has closed this client. Some gateways hang up on a reply that is too large for them.
      limiter.overloaded(calls);
    } finally {
      for (const queued of again) queued.retries++;
      if (again.length > 0) this.queue = again.concat(this.queue);
      this.inFlight--;
      this.schedule();
    }
  }

  /** False when the call must be made again, with the reason added to `causes`. */
  private settle(queued: Queued, reply: RpcReply | undefined, calls: number, causes: Map<string, string>): boolean {
    if (reply && !reply.error && 'result' in reply) {
      queued.resolve(reply.result);
      return true;
    }
    const { kind, text } = reply?.error ? describeRefusal(reply.error) : UNANSWERED;
    this.options.traffic.refusals[kind]++;
    const isOwn = reply?.error && typeof reply.id === 'number';
    if (kind !== 'busy' && (kind === 'size' ? calls === 1 : isOwn)) {
      queued.reject(new RpcRefusal(queued.method, kind, this.options.hide(text)));
      return true;
    }
    // What is said of a whole message is about its size, or else about the node: a spent quota, say.
    causes.set(kind === 'busy' || calls === 1 ? 'busy' : 'size', text);
    return false;
  }

  private backOff(calls: number, reason: string, retryAfterMs = 0): void {
    const { limiter, timing } = this.options;
    limiter.overloaded(calls);
    if (!this.backoff) this.backoffMs = Math.max(this.backoffMs * 2, timing.firstRetryMs);
    const ms = Math.max(retryAfterMs, this.backoffMs, this.backoffUntil - performance.now());
    // After so long a wait it is better to try another endpoint, and to say why nothing moves.
    if (ms > timing.silenceMs) return this.connection.close(new RetryLaterError(reason, ms));
    clearTimeout(this.backoff);
    this.backoffUntil = performance.now() + ms;
    this.backoff = setTimeout(() => {
      this.backoff = undefined;
      this.schedule();
    }, ms);
  }
}

const UNANSWERED = { kind: 'other', text: 'it left a call unanswered' } as const;

function isWanted(queued: Queued): boolean {
  if (queued.signal?.aborted) queued.reject(queued.signal.reason);
  return !queued.signal?.aborted;
}
