import { once } from 'node:events';
import { messageOf } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import type { Output } from './output.js';

interface Closable {
  close(): void | Promise<void>;
}

/** A run is cut short if it was to end by itself, and was stopped before that. */
export type Outcome = 'done' | 'differs' | 'cut short';

/** One run of a command: what it has opened, and whether it has been asked to stop. */
export class Session {
  readonly logger: Logger;
  /** The embedded server's, once this run has joined it. */
  embeddedUrl: string | undefined;
  private readonly opened: Closable[] = [];
  /** Resolves when a stop is asked for. */
  readonly stopped: Promise<unknown>;

  constructor(
    readonly output: Output,
    readonly signal: AbortSignal,
  ) {
    this.logger = output.logger;
    this.stopped = signal.aborted ? Promise.resolve() : once(signal, 'abort');
  }

  /** Has something closed at the end. Every step of start-up passes here, so a stop takes effect between any two. */
  keep<T extends Closable>(resource: T): T {
    this.opened.push(resource);
    this.signal.throwIfAborted();
    return resource;
  }

  isStop(error: unknown): boolean {
    return this.signal.aborted && error === this.signal.reason;
  }

  /** Waits for work that is safe to abandon, unless a stop comes first. */
  async unlessStopped<T>(work: Promise<T>): Promise<T> {
    // Work that hears the stop itself fails in its own way, which is no news.
    await Promise.race([Promise.allSettled([work]), this.stopped]);
    this.signal.throwIfAborted();
    return work;
  }

  /** Closes in the reverse order of opening, so that a database outlives its users. */
  async close(): Promise<void> {
    for (const resource of this.opened.splice(0).reverse()) {
      try {
        await resource.close();
      } catch (error) {
        this.logger.warn('Something did not close cleanly', { reason: messageOf(error) });
      }
    }
  }
}
