import { messageOf, UserError } from '../report/errors.js';
import type { ChainEvent } from './block.js';
import type { Runtime } from './runtime/runtime.js';
import { storagePrefix } from './runtime/storage-item.js';
import type { Hex, Variant } from './values.js';

export const EVENTS_KEY = storagePrefix('System', 'Events');

interface EventRecord {
  phase: Variant<ChainEvent['phase'], number | undefined>;
  event: Variant<string, Variant>;
}

export function decodeEvents(runtime: Runtime, bytes: Hex): ChainEvent[] {
  const item = runtime.pallet('System')?.item('Events');
  if (!item) throw new Error('the runtime has no System.Events');
  const records = runtime.types.decodeExactly(item.valueType, bytes) as EventRecord[];
  const events = records.map(({ phase, event }, index): ChainEvent => ({
    index,
    pallet: event.type,
    name: event.value.type,
    fields: event.value.value,
    phase: phase.type,
    extrinsicIndex: phase.value,
    call: undefined,
  }));
  disownWorkAfterExtrinsics(events);
  return events;
}

/** What runs right after the inherents, as a migration does, bears the next extrinsic's index even if there is none. */
function disownWorkAfterExtrinsics(events: ChainEvent[]): void {
  for (let index = events.length - 1; index >= 0; index--) {
    const event = events[index] as ChainEvent;
    if (endsExtrinsic(event)) return;
    event.extrinsicIndex = undefined;
  }
}

export function isEvent(event: ChainEvent | undefined, pallet: string, ...names: string[]): event is ChainEvent {
  return event?.pallet === pallet && names.includes(event.name);
}

/** An upgrade can keep its spec number, and then only its event tells of it. */
export function installsCode(event: ChainEvent): boolean {
  return isEvent(event, 'System', 'CodeUpdated') || isEvent(event, 'ParachainSystem', 'ValidationFunctionApplied');
}

function endsExtrinsic(event: ChainEvent): boolean {
  return isEvent(event, 'System', 'ExtrinsicSuccess', 'ExtrinsicFailed');
}

/** Whether this is the last event of an extrinsic that a user sent, rather than of an inherent. */
export function endsTransaction(event: ChainEvent): boolean {
  if (!endsExtrinsic(event)) return false;
  type Info = { class?: Variant };
  const fields = event.fields as Info[] | ({ dispatch_info?: Info } & Info);
  const info = Array.isArray(fields) ? fields.at(-1) : (fields.dispatch_info ?? fields);
  return info?.class?.type !== 'Mandatory';
}

/** A cause that is the user's own, such as a wrong type definition, brings its own remedy. */
export function decodingError(what: string, runtime: Runtime, cause: unknown): UserError {
  const remedy =
    cause instanceof UserError ? '' : '.\nTry another endpoint. If the error stays, this chain needs a newer Plaza.';
  return new UserError(`Cannot decode ${what} with spec ${runtime.version.specVersion}: ${messageOf(cause)}${remedy}`, {
    cause,
  });
}
