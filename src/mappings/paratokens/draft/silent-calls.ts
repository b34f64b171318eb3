import type { Call } from '../../../chain/block.js';
import type { Context, Step } from '../../engine/context.js';
import type { Scope } from '../../engine/scope.js';
import { silentStep } from './calls.js';

/** One block's calls that change state with no event. With no storage to correct it, they must run in their place among the events. */
export class SilentCalls {
  private readonly positions: Map<Call, number>;
  private readonly waiting: { position: number; step: Step }[] = [];

  private constructor(scope: Scope, pallet: string, operator: string | undefined) {
    const { calls, events } = scope.block;
    this.positions = new Map(calls.map((call, position) => [call, position]));
    const emitted = new Map<Call | undefined, string[]>();
    for (const { call, name } of events.filter((event) => event.pallet === pallet))
      emitted.set(call, [...(emitted.get(call) ?? []), name]);
    for (const [position, call] of calls.entries()) {
      if (!call.succeeded || (call.pallet !== pallet && call.pallet !== operator)) continue;
      const step = silentStep(pallet, call, emitted.get(call) ?? []);
      if (step) this.waiting.push({ position, step });
    }
    scope.atEnd('balances', `calls ${pallet}`, () => (ctx) => this.runUpTo(ctx, Infinity));
  }

  static of(scope: Scope, pallet: string, operator: string | undefined): SilentCalls {
    return scope.once(`calls ${pallet}`, () => new SilentCalls(scope, pallet, operator));
  }

  /** Runs the calls that came before an event. */
  runBefore(ctx: Context, { call, phase }: { call: Call | undefined; phase: string }): Promise<void> {
    const position = call ? this.positions.get(call) : phase === 'Finalization' ? Infinity : 0;
    return this.runUpTo(ctx, position ?? 0);
  }

  private async runUpTo(ctx: Context, position: number): Promise<void> {
    while (this.waiting[0] && this.waiting[0].position < position) await this.waiting.shift()?.step(ctx);
  }
}
