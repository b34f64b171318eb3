// Runs a block's rules: all their reads at once, and later their handlers in chain order.
import type { Block, Call, ChainEvent } from '../../chain/block.js';
import { messageOf, UserError } from '../../report/errors.js';
import { recordActivity } from './activity.js';
import type { Adapter, EventRule, Handler, Rule } from './adapter.js';
import type { Context } from './context.js';
import type { Scope } from './state.js';

/** The rules that one kind of event takes. */
export interface Route {
  rules: EventRule[];
  /** Whether the event becomes an Activity row, and whether its pallet's own adapter knows it. */
  activity: 'known' | 'unknown' | undefined;
}

/** A handler and its argument, which is undefined where the handler turns out to have no work. */
interface Job {
  handler: Handler<never>;
  data: unknown;
}

interface EventJobs {
  event: ChainEvent;
  jobs: Job[];
  activity: Route['activity'];
}

export class Dispatch {
  private readonly events: EventJobs[] = [];
  private readonly calls: { call: Call; jobs: Job[] }[] = [];
  private readonly blockJobs: Job[] = [];
  private readonly reads: Promise<unknown>[] = [];
  private callPositions: Map<Call, number> | undefined;

  constructor(private readonly scope: Scope) {}

  /** Events of recognised pallets that no adapter knows. */
  get unknownEvents(): ChainEvent[] {
    return this.events.filter(({ activity }) => activity === 'unknown').map(({ event }) => event);
  }

  readEvent(event: ChainEvent, { rules, activity }: Route): void {
    const jobs: Job[] = [];
    for (const rule of rules) this.read(rule, event, jobs, event);
    if (activity || jobs.length > 0) this.events.push({ event, jobs, activity });
  }

  readCallsAndBlock(adapters: Adapter[]): void {
    const { block } = this.scope;
    for (const call of block.calls) {
      if (!call.succeeded) continue;
      const jobs: Job[] = [];
      for (const { pallet, calls } of adapters) {
        const rule = pallet === call.pallet && calls && Object.hasOwn(calls, call.name) ? calls[call.name] : undefined;
        if (rule) this.read(rule, call, jobs);
      }
      if (jobs.length > 0) this.calls.push({ call, jobs });
    }
    for (const adapter of adapters) if (adapter.block) this.read(adapter.block, block, this.blockJobs);
  }

  async finishReading(): Promise<void> {
    await Promise.all(this.reads);
  }

  /** Leaves the context at the block's end. */
  async handleEventsAndCalls(ctx: Context): Promise<void> {
    const { block } = this.scope;
    for (const { event, jobs, activity } of this.events) {
      try {
        if (this.calls.length > 0) {
          ctx.enter(event.index);
          await this.handleCalls(this.callsBefore(event), ctx);
        }
        ctx.enter(event.index);
        for (const { handler, data } of jobs) if (data !== undefined) await handler(data as never, ctx);
        if (activity) await recordActivity(ctx, block.runtime, event, activity === 'known');
      } catch (error) {
        throw mappingError(block, event, error);
      }
    }
    ctx.enter();
    await this.handleCalls(Infinity, ctx);
  }

  handleBlock(ctx: Context): Promise<void> {
    return runJobs(this.blockJobs, ctx);
  }

  /** Most rules need not wait, and those cost no promise. */
  private read<Input>(rule: Rule<Input>, input: Input, jobs: Job[], event?: ChainEvent): void {
    const { block } = this.scope;
    const { handler } = rule;
    try {
      const data = rule.read(input, this.scope);
      const job = handler && data !== undefined ? { handler, data } : undefined;
      if (job) jobs.push(job);
      if (data instanceof Promise) this.reads.push(this.finish(data, job, event));
    } catch (error) {
      // Not thrown here, which would leave the failures of the other reads unhandled.
      this.reads.push(Promise.reject(mappingError(block, event, error)));
    }
  }

  private async finish(read: Promise<unknown>, job: Job | undefined, event: ChainEvent | undefined): Promise<void> {
    try {
      const data = await read;
      if (job) job.data = data;
    } catch (error) {
      throw mappingError(this.scope.block, event, error);
    }
  }

  /** How many of the block's calls began before the one that made an event. */
  private callsBefore({ call, phase }: ChainEvent): number {
    if (call) return this.positionOf(call);
    return phase === 'Finalization' ? Infinity : 0;
  }

  private positionOf(call: Call): number {
    this.callPositions ??= new Map(this.scope.block.calls.map((other, position) => [other, position]));
    return this.callPositions.get(call) ?? 0;
  }

  private async handleCalls(count: number, ctx: Context): Promise<void> {
    for (let next = this.calls[0]; next && this.positionOf(next.call) < count; next = this.calls[0]) {
      this.calls.shift();
      await runJobs(next.jobs, ctx);
    }
  }
}

async function runJobs(jobs: Job[], ctx: Context): Promise<void> {
  for (const { handler, data } of jobs) if (data !== undefined) await handler(data as never, ctx);
}

/** Says at which event, or with none at which block's end, an adapter or a handler failed. */
export function mappingError(block: Block, event: ChainEvent | undefined, error: unknown): UserError {
  if (error instanceof UserError) return error;
  const what = event ? `event ${event.index} (${event.pallet}.${event.name})` : 'the state';
  return new UserError(
    `Cannot map ${what} of block ${block.height}: ${messageOf(error)}.\n` +
      'Nothing of this block is indexed. Run the same command again; if it stops here again, this chain needs a newer Plaza.',
    { cause: error },
  );
}
