import type { Block, Call, ChainEvent } from '../../chain/block.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Context } from './context.js';
import type { Layout } from './layout.js';
import { type Fields, type Shape, struct, type ValuesOf } from './shapes.js';
import type { KeyMapping, Scope } from './state.js';
import type { StorageNeed } from './storage-shapes.js';

/** Changes the index for one of a domain's events. Handlers run one at a time, in chain order. */
export type Handler<Event> = (event: Event, ctx: Context) => Promise<unknown>;

/** A domain's event as plain data, or nothing where the handler has no work. */
type Read<Event> = Event | undefined | void | Promise<Event | undefined | void>;

/** `read` takes from the chain all that `handler` needs. A rule with no handler only touches state. */
export interface Rule<Input> {
  read(input: Input, scope: Scope): unknown;
  handler?: Handler<never>;
}

export interface EventRule extends Rule<ChainEvent> {
  shape: Shape<unknown>;
}

/**
 * Reads one pallet. Adapters run ahead of the handlers, for many blocks at once, so they never touch the store.
 * Several may read one pallet; their handlers run in the order of the adapters.
 */
export interface Adapter {
  pallet: string;
  /** Set when it only reads a pallet for another's sake. Then the pallet's events get no Activity rows through it. */
  auxiliary?: boolean;
  /** Pallets without which this one's rows would be wrong. */
  needs?: (string | undefined)[];
  /** For each event, its shapes. The first that fits the runtime is used. */
  events: Record<string, EventRule | EventRule[]>;
  /** For calls that succeed and change something with no event. Their handlers run in their place among the events. */
  calls?: Record<string, Rule<Call>>;
  /** For each block that is read. Its handler runs last, after the state is written. */
  block?: Rule<Block>;
  /** Every storage item that it reads. Their shapes are checked in each runtime's first block. */
  storage?: StorageNeed[];
  /** The rows that its storage keys belong to. */
  keys?: KeyMapping[];
  /** For a pallet that migrates its own storage over many blocks. It is reconciled at the event, once that has ended. */
  migration?: { event: string; isRunning(block: Block): Promise<boolean> };
  /** Heights to read even if nothing happens in them, because a hook may then change state with no event. */
  scheduledHeights?: {
    after(block: Pick<Block, 'height' | 'events'>): number[];
    /** Those that were set before this run began. */
    stored(block: Block): Promise<number[]>;
  };
}

/** Finds the pallets of one kind in a runtime. Each group is the adapter of one pallet, then its auxiliary ones. */
export type AdapterSource = (runtime: Runtime, layout: Layout) => Adapter[][];

type EventReader<F extends Fields, Result> = (fields: ValuesOf<F>, scope: Scope, event: ChainEvent) => Result;

/** The rule for an event that has at least these fields. */
export function on<F extends Fields>(fields: F, touch: EventReader<F, Read<never>>): EventRule;
export function on<F extends Fields, Event>(
  fields: F,
  read: EventReader<F, Read<NoInfer<Event>>>,
  handler: Handler<Event>,
): EventRule;
export function on<F extends Fields>(fields: F, read: EventReader<F, unknown>, handler?: Handler<never>): EventRule {
  return { shape: struct(fields), read: (event, scope) => read(event.fields as ValuesOf<F>, scope, event), handler };
}

/** The rule for a call, or for a block. */
export function rule<Input>(touch: (input: Input, scope: Scope) => Read<never>): Rule<Input>;
export function rule<Input, Event>(
  read: (input: Input, scope: Scope) => Read<NoInfer<Event>>,
  handler: Handler<Event>,
): Rule<Input>;
export function rule<Input>(read: Rule<Input>['read'], handler?: Handler<never>): Rule<Input> {
  return { read, handler };
}

/** For an event that is understood, and is wholly told by its Activity row. */
export const NO_EFFECT = on({}, () => undefined);

/** One rule for several events or calls. */
export function each<T>(names: string[], shared: T): Record<string, T> {
  return Object.fromEntries(names.map((name) => [name, shared]));
}

/** The arguments of the call that caused an event, if it is one of these calls of the event's own pallet. */
export function argumentsOf<Args>({ call, pallet }: ChainEvent, ...names: string[]): Args | undefined {
  return call?.pallet === pallet && names.includes(call.name) ? (call.args as Args) : undefined;
}
