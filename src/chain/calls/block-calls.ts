import { originOf } from '../accounts.js';
import type { Block, Call, ChainEvent } from '../block.js';
import { decodingError, endsTransaction, isEvent } from '../events.js';
import { type BoundedCall, boundedCallBytes } from '../preimages.js';
import { decodeStoredCall } from '../stored-call.js';
import type { DispatchResult, Hex, Variant } from '../values.js';
import { CallTree } from './call-tree.js';
import { decodeExtrinsic, type Extrinsic } from './extrinsic.js';
import { extrinsicOrigin } from './origins.js';

type Address = [moment: number, position: number];

interface Task {
  call: BoundedCall;
  origin: Variant;
}

/** The calls of a block's transactions and scheduled tasks. Sets `call` on their events. */
export async function traceCalls(block: Block, extrinsics: Hex[]): Promise<Call[]> {
  const traces: Promise<Call[]>[] = [];
  let run: ChainEvent[] = [];
  for (const event of block.events) {
    if (run[0]?.phase !== event.phase || run[0].extrinsicIndex !== event.extrinsicIndex) run = [];
    run.push(event);
    if (endsTransaction(event)) traces.push(traceTransaction(block, run, event, extrinsics));
    else if (isEvent(event, 'Scheduler', 'Dispatched')) traces.push(traceTask(block, run, event));
    else if (!endsOtherHookWork(event)) continue;
    run = [];
  }
  return (await Promise.all(traces)).flat();
}

async function traceTransaction(block: Block, events: ChainEvent[], end: ChainEvent, body: Hex[]): Promise<Call[]> {
  const extrinsic = readExtrinsic(block, body, end.extrinsicIndex ?? -1);
  const origin = await extrinsicOrigin(block, extrinsic, (events[0] ?? end).index);
  return CallTree.walk(block, events, extrinsic.call, origin, end.name === 'ExtrinsicSuccess');
}

function readExtrinsic({ runtime, height }: Block, body: Hex[], index: number): Extrinsic {
  try {
    const bytes = body[index];
    if (!bytes) throw new Error('the block has its events but not the extrinsic');
    return decodeExtrinsic(runtime, bytes);
  } catch (error) {
    throw decodingError(`extrinsic ${height}-${index}`, runtime, error);
  }
}

/** A task is gone from the agenda once it has run, so its call comes from the parent's state. */
async function traceTask(block: Block, events: ChainEvent[], dispatched: ChainEvent): Promise<Call[]> {
  const { task: ranAt, id, result } = dispatched.fields as { task?: Address; id?: Hex; result?: DispatchResult };
  // An upgrade that changes the scheduler's clock moves its tasks before they run.
  const address = block.migrated && id ? await block.previous.get<Address>('Scheduler', 'Lookup', id) : ranAt;
  const agenda = address && (await block.previous.get<(Task | undefined)[]>('Scheduler', 'Agenda', address[0]));
  const task = address && agenda?.[address[1]];
  const bytes = task && (await boundedCallBytes(block.previous, task.call));
  const call = bytes && decodeStoredCall(block.runtime, bytes);
  if (!call) return [];
  return CallTree.walk(block, events, call, originOf(block.runtime, task.origin), result?.success === true);
}

/** Hooks share one phase, so only such an event shows that what came before is not the next scheduled task's. */
function endsOtherHookWork(event: ChainEvent): boolean {
  return (
    event.phase !== 'ApplyExtrinsic' &&
    (isEvent(event, 'MessageQueue', 'Processed', 'ProcessingFailed', 'OverweightEnqueued') ||
      isEvent(event, 'Scheduler', 'CallUnavailable', 'PermanentlyOverweight') ||
      isEvent(event, 'Session', 'NewSession'))
  );
}
