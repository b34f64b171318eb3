import type { Block, ChainEvent } from '../../chain/block.js';
import type { Runtime as ChainRuntime, RuntimeVersion } from '../../chain/runtime/runtime.js';
import type { Storage } from '../../chain/storage.js';
import { type Clock, Proposal, RefundSchedule, Runtime } from '../../model/entities.js';
import { rule, type Rule } from './adapter.js';
import type { Context } from './context.js';
import { currentRuntime } from './runtimes.js';
import { smallInteger } from './shapes.js';
import { releasedClock } from './specs.js';
import { ifPresent, plain } from './storage-shapes.js';

/** The block number on each clock. */
export type Moments = Record<Clock, number | undefined>;

/** What one block shows of the clock that a pallet counts on. The metadata does not name it. */
export interface ClockEvidence {
  version: RuntimeVersion;
  now: Moments;
  /** The clock whose present the pallet itself has just written down. */
  ofPallet?: Clock;
  /** The clock whose present the scheduler, which runs the pallet's timers, has just reached. */
  ofScheduler?: Clock;
}

export const CLOCK_STORAGE = ifPresent('Scheduler', { IncompleteSince: plain(smallInteger) });

/** Pallets got the choice of a clock in the SDK release that gave the scheduler this event. */
export function canUseRelayClock(runtime: ChainRuntime): boolean {
  const keepsRelayBlock = runtime.pallet('ParachainSystem')?.hasStorage('LastRelayChainBlockNumber') ?? false;
  return keepsRelayBlock && (runtime.pallet('Scheduler')?.hasEvents('AgendaIncomplete') ?? true);
}

/** The state that an event saw, as nearly as a block's two ends can give it. Hooks run before any extrinsic. */
export function stateAround(block: Block, event: ChainEvent | undefined): Storage {
  return event?.phase === 'Initialization' ? block.previous : block.storage;
}

/** The present as an event saw it, or with none as it is at the block's end. */
export async function readMoments(block: Block, event?: ChainEvent): Promise<Moments> {
  const relayBlock = event?.phase === 'Initialization' ? block.relayBlockBefore() : block.relayBlock();
  return { LOCAL: block.height, RELAY: await relayBlock };
}

/** `statedNow` is the present by the pallet's own word, if the event gives it. */
export async function readClockEvidence(block: Block, event?: ChainEvent, statedNow?: number): Promise<ClockEvidence> {
  const { runtime, height, storage } = block;
  const { version } = runtime;
  if (!canUseRelayClock(runtime)) return { version, now: { LOCAL: height, RELAY: undefined }, ofPallet: 'LOCAL' };
  const [now, relayBlockBefore, nextAgenda] = await Promise.all([
    readMoments(block, event),
    block.relayBlockBefore(),
    storage.get<number>('Scheduler', 'IncompleteSince'),
  ]);
  // A scheduler that is up to date has stored the block after its present.
  const schedulerNow = nextAgenda === undefined ? undefined : nextAgenda - 1;
  const ofScheduler = clockShowing(schedulerNow, { LOCAL: height, RELAY: relayBlockBefore });
  return { version, now, ofPallet: clockShowing(statedNow, now), ofScheduler };
}

/** A moment that both clocks show, or neither, is no evidence. */
function clockShowing(moment: number | undefined, { LOCAL, RELAY }: Moments): Clock | undefined {
  if (moment === undefined || LOCAL === RELAY) return undefined;
  if (moment === LOCAL) return 'LOCAL';
  return moment === RELAY ? 'RELAY' : undefined;
}

type ClockField = 'paymentsClock' | 'referendaClock';

/** A pallet's clock in the current runtime. The first evidence is stored, and only the pallet's own word overrules it. */
export async function palletClock(ctx: Context, field: ClockField, evidence: ClockEvidence): Promise<Clock> {
  const runtime = await currentRuntime(ctx, evidence.version);
  const clock = evidence.ofPallet ?? runtime[field] ?? evidence.ofScheduler;
  if (!clock) return releasedClock(evidence.version);
  if (clock === runtime[field]) return clock;
  await ctx.update(Runtime, runtime, { [field]: clock });
  // In a runtime's first block the rows are still the last runtime's, until its state is loaded.
  const assumed = runtime[field] ?? releasedClock(evidence.version);
  if (clock !== assumed && runtime.firstBlock !== ctx.height) await correctClock(ctx, field, clock);
  return clock;
}

/** Stores what the state shows of a pallet's clock, whenever the pallet is reconciled. */
export function clockRule(pallet: string, field: ClockField): Rule<Block> {
  return rule(
    (block: Block, { reconciled }) => (reconciled.has(pallet) ? readClockEvidence(block) : undefined),
    (evidence: ClockEvidence, ctx) => palletClock(ctx, field, evidence),
  );
}

async function correctClock(ctx: Context, field: ClockField, clock: Clock): Promise<void> {
  if (field === 'paymentsClock') {
    for (const refund of await ctx.find(RefundSchedule, { status: 'PENDING' }))
      await ctx.update(RefundSchedule, refund, { clock });
    return;
  }
  for (const status of ['DECIDING', 'CONFIRMING'] as const) {
    for (const proposal of await ctx.find(Proposal, { status })) await ctx.update(Proposal, proposal, { clock });
  }
}
