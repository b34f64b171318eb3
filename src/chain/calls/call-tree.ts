import type { Block, Call, ChainEvent, Origin } from '../block.js';
import { isEvent } from '../events.js';
import type { RuntimeCall } from '../runtime/runtime.js';
import type { DispatchResult } from '../values.js';
import { dispatchesAsDerived, innerOrigin } from './origins.js';

/** Wrappers of one call. Those that succeed whatever the call does name the event that gives its result. */
const WRAPPERS: Record<string, string | null> = {
  'Sudo.sudo': 'Sudid',
  'Sudo.sudo_unchecked_weight': 'Sudid',
  'Sudo.sudo_as': 'SudoAsDone',
  'Proxy.proxy': 'ProxyExecuted',
  'Proxy.proxy_announced': 'ProxyExecuted',
  'Utility.dispatch_as': 'DispatchedAs',
  'Utility.dispatch_as_fallible': 'DispatchedAs',
  'Utility.as_derivative': null,
  'Utility.with_weight': null,
  'Multisig.as_multi_threshold_1': null,
};
const BATCHES = ['Utility.batch', 'Utility.batch_all', 'Utility.force_batch'];
const FEE_PAID = ['TransactionFeePaid', 'AssetTxFeePaid'];
const FEE_TAKEN = ['Withdraw', 'Withdrawn'];
const FEE_SHARED = ['Deposit', 'Deposited'];
/** Spares the calls of every other pallet the comparisons of names. */
const WRAPPING_PALLETS = new Set(Object.keys(WRAPPERS).map((path) => path.split('.')[0]));

/**
 * Gives each call of one extrinsic or scheduled task its origin, its outcome and its events.
 * A wrapper's own event follows those of its calls, so the events are read from the last to the first.
 */
export class CallTree {
  private readonly calls: Call[] = [];

  private constructor(
    private readonly block: Block,
    /** The events that no call has taken yet. */
    private readonly events: ChainEvent[],
  ) {}

  static async walk(
    block: Block,
    events: ChainEvent[],
    root: RuntimeCall,
    origin: Origin,
    ok: boolean,
  ): Promise<Call[]> {
    const tree = new CallTree(block, withoutFeeEvents(events));
    const call = await tree.visit(root, origin, ok);
    for (const event of events) event.call ??= call;
    return tree.calls.reverse();
  }

  private async visit({ type: pallet, value }: RuntimeCall, origin: Origin, succeeded: boolean): Promise<Call> {
    const call: Call = { pallet, name: value.type, args: value.value ?? {}, origin, succeeded };
    const path = WRAPPING_PALLETS.has(pallet) ? `${pallet}.${call.name}` : '';
    if (BATCHES.includes(path)) await this.visitBatch(call);
    else if (path === 'Utility.if_else') await this.visitIfElse(call);
    else if (path === 'Multisig.as_multi') await this.visitMultisig(call);
    else if (path && path in WRAPPERS) await this.visitWrapper(call, WRAPPERS[path]);
    else if (dispatchesAsDerived(call, this.block.runtime)) await this.visitWrapper(call, null);
    else if (succeeded) this.take(call, this.events.findLastIndex(endsBatchItem) + 1);
    this.calls.push(call);
    return call;
  }

  private async visitWrapper(call: Call, resultEvent: string | null | undefined): Promise<void> {
    const report = resultEvent ? this.takeThrough(call, resultEvent) : undefined;
    await this.visit(
      call.args.call as RuntimeCall,
      await innerOrigin(this.block, call),
      call.succeeded && reportsSuccess(report),
    );
  }

  private async visitMultisig(call: Call): Promise<void> {
    const origin = await innerOrigin(this.block, call);
    const report = this.takeThrough(call, 'MultisigExecuted', 'NewMultisig', 'MultisigApproval');
    // Until the last approval, the call is only recorded.
    if (report && report.name !== 'MultisigExecuted') return;
    await this.visit(call.args.call as RuntimeCall, origin, call.succeeded && reportsSuccess(report));
  }

  private async visitIfElse(call: Call): Promise<void> {
    const mainSucceeded =
      this.takeThrough(call, 'IfElseMainSuccess', 'IfElseFallbackCalled')?.name === 'IfElseMainSuccess';
    if (!mainSucceeded) await this.visit(call.args.fallback as RuntimeCall, call.origin, call.succeeded);
    await this.visit(call.args.main as RuntimeCall, call.origin, mainSucceeded);
  }

  private async visitBatch(call: Call): Promise<void> {
    const items = call.args.calls as RuntimeCall[];
    const report = this.takeThrough(call, 'BatchCompleted', 'BatchCompletedWithErrors', 'BatchInterrupted');
    const interruption = report?.name === 'BatchInterrupted' ? (report.fields as { index?: number; 0?: number }) : {};
    const interruptedAt = interruption.index ?? interruption[0];
    const tried = items.slice(0, (interruptedAt ?? Infinity) + 1);
    for (const [index, item] of [...tried.entries()].reverse()) {
      const end = index === interruptedAt ? undefined : this.takeThrough(call, 'ItemCompleted', 'ItemFailed');
      await this.visit(item, call.origin, call.succeeded && index !== interruptedAt && end?.name !== 'ItemFailed');
    }
  }

  /** Takes a wrapper's last event of these names, and any after it. A failed call has left no events. */
  private takeThrough(call: Call, ...names: string[]): ChainEvent | undefined {
    const position = call.succeeded ? this.events.findLastIndex((event) => isEvent(event, call.pallet, ...names)) : -1;
    return position < 0 ? undefined : this.take(call, position)[0];
  }

  private take(call: Call, from: number): ChainEvent[] {
    const taken = this.events.splice(from);
    for (const event of taken) event.call = call;
    return taken;
  }
}

function endsBatchItem(event: ChainEvent): boolean {
  return isEvent(event, 'Utility', 'ItemCompleted', 'ItemFailed');
}

function reportsSuccess(event: ChainEvent | undefined): boolean {
  // Substrate 2.0's SudoAsDone has a plain flag.
  if (event?.fields === false) return false;
  const fields = (event?.fields ?? {}) as Record<string, Partial<DispatchResult> | undefined>;
  return ![fields, ...Object.values(fields)].some((field) => field?.success === false);
}

/** A fee is taken before a transaction's call, and is refunded and shared out after it. */
function withoutFeeEvents(events: ChainEvent[]): ChainEvent[] {
  const paid = events.findLast(({ name }) => FEE_PAID.includes(name));
  if (!paid) return [...events];
  const start = FEE_TAKEN.includes(events[0]?.name ?? '') && whoOf(events[0]) === whoOf(paid) ? 1 : 0;
  const last = events.findLastIndex(({ index, name }) => index < paid.index && !FEE_SHARED.includes(name));
  return events.slice(start, last + 1);
}

function whoOf(event: ChainEvent | undefined): unknown {
  return (event?.fields as { who?: unknown } | undefined)?.who;
}
