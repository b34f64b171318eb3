import type { Logger } from '../../report/logger.js';
import type { Endpoint } from './endpoint.js';
import type { Endpoints } from './endpoints.js';
import { Pauses } from './pauses.js';
import { Shortfall } from './refusals.js';
import type { Timing } from './timing.js';

const WARNING_INTERVAL_POLLS = 30;

export type Shortfalls = Map<Endpoint, Shortfall>;

export interface Question<T> {
  ask(endpoint: Endpoint, isRepeat: boolean): Promise<T>;
  /** Whether to wait for an endpoint that lags or is away, when those that answer cannot help. */
  isPatient(): boolean;
  /** Throws, or gives what stands for no answer. */
  giveUp(shortfalls: Shortfalls): T;
}

/** Puts a question to the endpoint in use, then to the others, and then again while there is hope. */
export class Failover {
  /** For what a node should have. These run their full time. */
  private readonly pauses: Pauses;
  /** For a node to come back or catch up. These end when one connects. */
  readonly vigils: Pauses;
  private warnedAt = -Infinity;

  constructor(
    private readonly endpoints: Endpoints,
    private readonly options: { timing: Timing; logger: Logger; signal: AbortSignal },
  ) {
    this.pauses = new Pauses(options.signal);
    this.vigils = new Pauses(options.signal);
  }

  answer<T>(question: Question<T>): Promise<T> {
    const first = this.endpoints.inUse;
    return question.ask(first, false).catch((error: unknown) => this.search(question, first, error));
  }

  private async search<T>(question: Question<T>, first: Endpoint, firstError: unknown): Promise<T> {
    const { endpoints } = this;
    const { timing, signal } = this.options;
    const shortfalls: Shortfalls = new Map();
    const note = (endpoint: Endpoint, error: unknown): void => {
      signal.throwIfAborted();
      if (!(error instanceof Shortfall)) throw error;
      if (error.kind !== 'away') shortfalls.set(endpoint, error);
    };
    const settleOn = (endpoint: Endpoint): void => {
      const shortfall = shortfalls.get(endpoints.inUse);
      if (shortfall) endpoints.use(endpoint, `it ${shortfall.message}`);
    };
    note(first, firstError);
    for (let strikes = 0; ;) {
      const next = [endpoints.inUse, ...endpoints.all].find((one) => one.client && !shortfalls.has(one));
      if (next) {
        try {
          const answer = await question.ask(next, true);
          settleOn(next);
          return answer;
        } catch (error) {
          // A verdict, such as that the block is not on the chain, is an answer too.
          if (!(error instanceof Shortfall)) settleOn(next);
          note(next, error);
          continue;
        }
      }
      const kinds = [...shortfalls.values()].map(({ kind }) => kind);
      const mayMend = kinds.includes('behind') || endpoints.all.some((one) => this.isAway(one, shortfalls));
      const wait =
        kinds.includes('missing') || kinds.includes('conflict') ? timing.missingWaitsMs[strikes++] : undefined;
      if (wait !== undefined) await this.pauses.wait(wait);
      else if (kinds.length === 0 || (mayMend && question.isPatient())) await this.keepVigil(shortfalls);
      else return question.giveUp(shortfalls);
      for (const [endpoint, { kind }] of shortfalls) if (MAY_PASS.includes(kind)) shortfalls.delete(endpoint);
    }
  }

  /** One that never answered for our chain may be a slip of the keyboard, so it is not waited for. */
  private isAway(endpoint: Endpoint, shortfalls: Shortfalls): boolean {
    return !shortfalls.has(endpoint) && endpoint.genesisHash === this.endpoints.genesisHash;
  }

  private keepVigil(shortfalls: Shortfalls): Promise<void> {
    const { timing, logger } = this.options;
    if (shortfalls.size > 0 && performance.now() - this.warnedAt > WARNING_INTERVAL_POLLS * timing.headPollMs) {
      this.warnedAt = performance.now();
      const reason = [...shortfalls].map(([{ name }, { message }]) => `${name} ${message}`).join('; ');
      logger.warn('Waiting for a node that has the next blocks', { reason });
    }
    return this.vigils.wait(timing.headPollMs);
  }
}

const MAY_PASS: Shortfall['kind'][] = ['missing', 'behind', 'conflict'];
