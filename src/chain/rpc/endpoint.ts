import type { Traffic } from '../../report/endpoint-status.js';
import { messageOf } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import { hideSecretsOf, redact } from '../../report/redact.js';
import { RpcClient } from './client.js';
import { Connection, GENESIS_CALL, NoResponseError } from './connection.js';
import { describeRefusal, RpcFailure } from './failures.js';
import { AdaptiveLimiter } from './limiter.js';
import type { Timing } from './timing.js';
import { rpcTrace } from './trace.js';
import { RetryLaterError } from './transport.js';

/** A node that has been slow is given its longer time for this many reply timeouts. */
const REMEMBERED_TIMEOUTS = 5;

export interface EndpointEvents {
  /** Throws if the genesis hash is another chain's. */
  checkChain(genesisHash: string): void;
  onUp(endpoint: Endpoint): void;
  onDown(endpoint: Endpoint): void;
  onNotification(endpoint: Endpoint, method: string): void;
}

/** One URL. Its connection is made again for as long as it takes, and its chain is checked each time. */
export class Endpoint {
  /** Safe to show. */
  readonly name: string;
  readonly limiter = new AdaptiveLimiter();
  readonly traffic: Traffic = {
    calls: 0,
    messages: 0,
    characters: 0,
    seconds: 0,
    refusals: { busy: 0, size: 0, pruned: 0, missing: 0, other: 0 },
  };
  /** As it last gave it. Empty if it never has. */
  genesisHash = '';
  /** Why it is down. */
  fault = 'it has not answered yet';
  failures = 0;
  /** Set while it is up. */
  client: RpcClient | undefined;
  private connection: Connection | undefined;
  private retry: NodeJS.Timeout | undefined;
  private retryMs = 0;
  private longerSilence = { silenceMs: 0, until: 0 };
  private isClosed = false;
  private readonly hide: (text: string) => string;

  constructor(
    private readonly url: string,
    private readonly timing: Timing,
    private readonly logger: Logger,
    private readonly events: EndpointEvents,
  ) {
    this.name = redact(url);
    this.hide = hideSecretsOf(url);
  }

  get canAnnounce(): boolean {
    return this.connection?.isSocket ?? false;
  }

  call<T>(method: string, params: unknown[] = [], signal?: AbortSignal): Promise<T> {
    return this.client?.call<T>(method, params, signal) ?? Promise.reject(new RpcFailure('down', this.fault));
  }

  /** Resolves when this attempt has succeeded or failed. */
  async open(): Promise<void> {
    const { timing, limiter, traffic, hide, longerSilence, events } = this;
    const silenceMs = Date.now() < longerSilence.until ? longerSilence.silenceMs : timing.silenceMs;
    const connection = new Connection(this.url, {
      silenceMs,
      replyMs: timing.replyMs,
      trace: rpcTrace(this.logger, this.name, hide),
      onNotification: (method) => events.onNotification(this, method),
      onClose: (reason) => this.lost(reason, silenceMs),
    });
    this.connection = connection;
    const deadline = setTimeout(() => connection.close(new NoResponseError()), timing.handshakeMs);
    try {
      const { replies, retryAfterMs } = await connection.send([GENESIS_CALL]);
      const [{ result, error } = {}] = replies;
      if (typeof result !== 'string')
        throw new RetryLaterError(error ? describeRefusal(error).text : 'it has no genesis block', retryAfterMs);
      this.genesisHash = result;
      events.checkChain(result);
      if (this.connection !== connection) return;
      connection.watch();
      this.client = new RpcClient(connection, { limiter, traffic, timing, hide, onAnswer: () => (this.retryMs = 0) });
      events.onUp(this);
    } catch (error) {
      connection.close(error as Error);
    } finally {
      clearTimeout(deadline);
    }
  }

  /** Hangs up, and tries again later. */
  drop(reason: Error): void {
    this.connection?.close(reason);
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.retry);
    this.drop(new Error('the connection was closed'));
  }

  private lost(reason: Error, silenceMs: number): void {
    const { client, timing } = this;
    const isNotTls = (reason as { code?: string }).code === 'EPROTO';
    this.fault = isNotTls ? 'it does not speak TLS, so try ws:// or http://' : this.hide(messageOf(reason));
    this.client = undefined;
    this.connection = undefined;
    client?.close(new RpcFailure('down', this.fault));
    if (this.isClosed) return;
    this.failures++;
    // A node that holds every call while it works or throttles would otherwise never get to answer.
    if (client && reason instanceof NoResponseError) {
      const until = Date.now() + REMEMBERED_TIMEOUTS * timing.replyMs;
      this.longerSilence = { silenceMs: Math.min(silenceMs * 2, timing.replyMs / 2), until };
    }
    this.retryMs = Math.min(Math.max(this.retryMs * 2, timing.firstRetryMs), timing.longestRetryMs);
    const retryAfterMs = reason instanceof RetryLaterError ? reason.retryAfterMs : undefined;
    const asked = Math.min(retryAfterMs ?? 0, timing.longestRetryAfterMs);
    this.retry = setTimeout(() => void this.open(), Math.max(this.retryMs, asked));
    this.events.onDown(this);
  }
}
