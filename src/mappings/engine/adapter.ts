import type { Block, Call, ChainEvent } from '../../chain/block.js';
import type { Step } from './context.js';
import type { Scope } from './scope.js';
import { struct } from './shapes.js';
import type { Fields, Shape, ValuesOf } from './shapes.js';
import type { StorageNeed } from './storage-shapes.js';

export type Adapted = Step | undefined | void;

/** Turns one shape of one event into a step, reading from the chain whatever the event leaves out. */
export interface EventRule {
  shape: Shape<unknown>;
  /** Why the event changes no entity, if it does not. */
  reason?: string;
  adapt(event: ChainEvent, scope: Scope): Adapted | Promise<Adapted>;
}

/**
 * Reads one pallet. Adapters run ahead of the handlers, for many blocks at once, so they never touch the store.
 * Several may read one pallet; their steps run in the order of the adapters.
 */
export interface Adapter {
  pallet: string;
  /** Set when the pallet is only read for context, or is another adapter's: then its events are not this one's activity. */
  context?: boolean;
  /** Pallets without which this one's rows would be wrong. */
  needs?: (string | undefined)[];
  /** For each event, its shapes. The first that fits the runtime is used. */
  events: Record<string, EventRule | EventRule[]>;
  /** Every storage item that it reads. Their shapes are checked in each runtime's first block. */
  storage?: StorageNeed[];
  /** Sees each call that succeeded, of any pallet, for changes that have no event. */
  onCall?(call: Call, scope: Scope): void | Promise<void>;
  /** Sees each event, of any pallet. */
  onEvent?(event: ChainEvent, scope: Scope): void;
  /** Sees each block that is read. */
  onBlock?(scope: Scope): Promise<void>;
  /** Heights to read even if nothing happens in them, because a hook may then change state with no event. */
  alarms?: {
    after(block: Pick<Block, 'height' | 'events'>): number[];
    /** Those that were set before this run began. */
    stored(block: Block): Promise<number[]>;
  };
  /** Brings the index in line with all of the pallet's storage: at the start block, and when an upgrade's migrations end. */
  loadState?(scope: Scope): Promise<void>;
}

export function on<F extends Fields>(
  fields: F,
  adapt: (fields: ValuesOf<F>, scope: Scope, event: ChainEvent) => Adapted | Promise<Adapted>,
): EventRule {
  return { shape: struct(fields), adapt: (event, scope) => adapt(event.fields as ValuesOf<F>, scope, event) };
}

/** One rule for several events. */
export function each<Rule extends EventRule | EventRule[]>(names: string, rule: Rule): Record<string, Rule> {
  return Object.fromEntries(
    names
      .trim()
      .split(/\s+/)
      .map((name) => [name, rule]),
  );
}

/** For an event that is understood, and is wholly told by its Activity row. A rule may still say whom it concerns. */
export function withoutEffect(reason: string, rule = on({}, () => undefined)): EventRule {
  return { ...rule, reason };
}

/** The arguments of the call that caused an event, if it is one of these calls of the event's own pallet. */
export function argumentsOf<Args>({ call, pallet }: ChainEvent, ...names: string[]): Args | undefined {
  return call?.pallet === pallet && names.includes(call.name) ? (call.args as Args) : undefined;
}
