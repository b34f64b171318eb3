import type { Logger } from '../../report/logger.js';
import type { Endpoint } from './endpoint.js';
import { cannotReach, type Endpoints } from './endpoints.js';
import { RpcFailure, RpcRefusal, SYNCED_NODE } from './failures.js';
import { type Timing, Waits } from './timing.js';

const WARNING_INTERVAL_POLLS = 30;
/** Failures after which the same endpoint is worth asking again. */
const MAY_PASS: RpcFailure['kind'][] = ['missing', 'behind', 'conflict'];

export type RpcFailures = Map<Endpoint, RpcFailure>;

export interface FailoverTask<T> {
  ask(endpoint: Endpoint, isRepeat: boolean): Promise<T>;
  /** Whether to wait for an endpoint that lags or is down, when those that answer cannot help. */
  shouldWait(): boolean;
  /** Throws, or gives what stands for no answer. */
  giveUp(failures: RpcFailures): T;
}

/** Gives a task to the endpoint in use, then to the others, and then again while there is hope. */
export class Failover {
  /** For what a node should have. These run their full time. */
  private readonly retryWaits: Waits;
  /** For a node to come back or catch up. These end when one connects. */
  readonly nodeWaits: Waits;
  private warnedAt = -Infinity;

  constructor(
    private readonly endpoints: Endpoints,
    private readonly options: { timing: Timing; logger: Logger; signal: AbortSignal },
  ) {
    this.retryWaits = new Waits(options.signal);
    this.nodeWaits = new Waits(options.signal);
  }

  run<T>(task: FailoverTask<T>): Promise<T> {
    const first = this.endpoints.inUse;
    return task.ask(first, false).catch((error: unknown) => this.search(task, first, error));
  }

  private async search<T>(task: FailoverTask<T>, first: Endpoint, firstError: unknown): Promise<T> {
    const { endpoints } = this;
    const { timing, logger, signal } = this.options;
    const failures: RpcFailures = new Map();
    let retries = 0;
    let reason = '';
    const note = (endpoint: Endpoint, error: unknown): void => {
      signal.throwIfAborted();
      if (!(error instanceof RpcFailure)) throw error;
      reason = `${endpoint.name}: ${error.message}`;
      if (error.kind !== 'down') failures.set(endpoint, error);
    };
    const settleOn = (endpoint: Endpoint): void => {
      const failure = failures.get(endpoints.inUse);
      if (failure) endpoints.use(endpoint, `it ${failure.message}`);
    };
    note(first, firstError);
    const missingWaitsMs = [...timing.missingWaitsMs];
    for (;;) {
      const next = [endpoints.inUse, ...endpoints.all].find((one) => one.client && !failures.has(one));
      if (next) {
        retries++;
        logger.debug?.('RPC retry', { endpoint: next.name, retries, reason });
        try {
          const answer = await task.ask(next, true);
          settleOn(next);
          return answer;
        } catch (error) {
          // A verdict, such as that the block is not on the chain, is an answer too.
          if (!(error instanceof RpcFailure)) settleOn(next);
          note(next, error);
          continue;
        }
      }
      const kinds = [...failures.values()].map(({ kind }) => kind);
      const mayMend = kinds.includes('behind') || endpoints.all.some((one) => this.isDown(one, failures));
      const isMissing = kinds.includes('missing') || kinds.includes('conflict');
      const wait = isMissing ? missingWaitsMs.shift() : undefined;
      if (wait !== undefined) await this.retryWaits.wait(wait);
      else if (kinds.length === 0 || (mayMend && task.shouldWait())) await this.waitForNode(failures);
      else return task.giveUp(failures);
      for (const [endpoint, { kind }] of failures) if (MAY_PASS.includes(kind)) failures.delete(endpoint);
    }
  }

  /** One that never answered for our chain may be a slip of the keyboard, so it is not waited for. */
  private isDown(endpoint: Endpoint, failures: RpcFailures): boolean {
    return !failures.has(endpoint) && endpoint.genesisHash === this.endpoints.genesisHash;
  }

  private waitForNode(failures: RpcFailures): Promise<void> {
    const { timing, logger } = this.options;
    if (failures.size > 0 && performance.now() - this.warnedAt > WARNING_INTERVAL_POLLS * timing.headPollMs) {
      this.warnedAt = performance.now();
      const reason = [...failures].map(([{ name }, { message }]) => `${name} ${message}`).join('; ');
      logger.warn('Waiting for a node that has the next blocks', { reason });
    }
    return this.nodeWaits.wait(timing.headPollMs);
  }
}

const REMEDIES: Partial<Record<RpcFailure['kind'], string>> = {
  pruned: 'Use an archive node, or start a new database from a recent block with --from.',
  size: "Raise the node's --rpc-max-response-size, or add an --endpoint with a higher limit.",
  conflict: 'If the chain was reset, use another --data-dir or --database-url; otherwise use another endpoint.',
  other: 'Use an archive node that allows this call, then run the same command again.',
};

/** A line for each endpoint, and then the remedies. */
export function explain(all: Endpoint[], failures: RpcFailures, height?: number): string {
  const block = height === undefined ? undefined : `block ${height.toLocaleString('en')}`;
  const causes = all.map((endpoint) => {
    const failure = failures.get(endpoint);
    return failure ? `${endpoint.name} ${predicate(failure, block)}.` : cannotReach(endpoint);
  });
  // A refusal that names one of our flags comes from "plaza replay", and brings its own remedy.
  const lacking = [...failures.values()].filter(({ message }) => !message.includes('--from'));
  return [...causes, ...new Set(lacking.map(({ kind }) => REMEDIES[kind] ?? SYNCED_NODE))].join('\n');
}

function predicate(failure: RpcFailure, block: string | undefined): string {
  const where = block ? ` for ${block}` : '';
  if (!(failure instanceof RpcRefusal)) return failure.kind === 'missing' ? failure.message + where : failure.message;
  if (failure.kind === 'pruned') return `has discarded the state of ${block ?? 'a block'}: it is not an archive node`;
  return `refused ${failure.method}${where}: ${failure.text}`;
}
