import type * as entities from '../model/entities.js';
import type { EntityType } from '../model/entity-type.js';

type EntityName = keyof typeof entities;
type Row<Name extends EntityName> = (typeof entities)[Name] extends EntityType<infer Fields> ? Fields : never;
type Position = { id: string; blockNumber: number; timestamp: Date };
type HistoryName = { [Name in EntityName]: Row<Name> extends Position ? Name : never }[EntityName];

/** The entities of schema.graphql. A relation is its target's id: `owner` is written as `ownerId`. */
export interface MappingStore {
  get<Name extends EntityName>(entity: Name, id: string): Promise<Row<Name> | undefined>;
  /** Every row with these values, in the order of their ids. Each field must be a relation or have `@index`. */
  find<Name extends EntityName>(entity: Name, where: Partial<Row<Name>>): Promise<Row<Name>[]>;
  /** Adds or replaces a whole row, and adds an Account for each account that it names. */
  save<Name extends EntityName>(entity: Name, row: Row<Name>): Promise<void>;
  /** Adds a row of history, whose id, block and time are those of the current event. */
  append<Name extends HistoryName>(entity: Name, fields: Omit<Row<Name>, keyof Position>): Promise<void>;
  remove(entity: EntityName, id: string): Promise<void>;
}

export interface MappingBlock {
  height: number;
  timestamp: Date;
  /** The chain's state at the block's end. An item that the runtime lacks reads as empty. */
  storage: {
    get<Value>(pallet: string, item: string, ...keys: unknown[]): Promise<Value | undefined>;
    /** Every entry whose keys begin with `keys`. */
    entries<Keys, Value>(pallet: string, item: string, ...keys: unknown[]): Promise<{ keys: Keys; value: Value }[]>;
  };
}

/** Changes the index. Writes run one at a time, in chain order. */
export type Write = (store: MappingStore) => Promise<unknown>;

/** Reads run ahead of the writes, for many blocks at once. */
type Read = Write | undefined | Promise<Write | undefined>;

/** What each type of field arrives as. Accounts and bytes are hex, with 0x. */
export interface FieldValues {
  account: string;
  integer: bigint;
  bytes: string;
  any: unknown;
}

export interface EventMapping {
  fields: Record<string, keyof FieldValues>;
  read(fields: Record<string, unknown>, block: MappingBlock): Read;
}

/** Indexes one pallet, in each runtime that has it. */
export interface Mapping {
  /** Its name in the chain's metadata, such as "Preimage". */
  pallet: string;
  /** By event name. An event whose shape has changed takes a list, of which the first that fits is used. */
  events: Record<string, EventMapping | EventMapping[]>;
  /** Brings the index in line with the pallet's storage, at the start block and after each runtime upgrade. */
  loadState?(block: MappingBlock): Read;
}

/** Maps an event that has at least these fields. One that lacks them stops the indexer, rather than be misread. */
export function onEvent<const Fields extends Record<string, keyof FieldValues>>(
  fields: Fields,
  read: (fields: { [Name in keyof Fields]: FieldValues[Fields[Name]] }, block: MappingBlock) => Read,
): EventMapping {
  return { fields, read };
}
