import type { Block } from '../chain/block.js';
import { type Bytes, type Integer, toHex } from '../chain/values.js';
import { type Adapter, type AdapterSource, type EventRule, on, rule } from '../mappings/engine/adapter.js';
import type { Context } from '../mappings/engine/context.js';
import { account, anything, bytes, integer, type Shape } from '../mappings/engine/shapes.js';
import type { Scope } from '../mappings/engine/state.js';
import * as entities from '../model/entities.js';
import type { EntityType } from '../model/entity-type.js';
import { messageOf, UserError } from '../report/errors.js';
import type { EventMapping, FieldValues, Mapping, MappingBlock, MappingStore, Write } from './mapping.js';

const FIELD_TYPES: Record<keyof FieldValues, { shape: Shape<unknown>; convert(value: unknown): unknown }> = {
  account: { shape: account, convert: (value) => value },
  integer: { shape: integer, convert: (value: Integer) => BigInt(value) },
  bytes: { shape: bytes, convert: (value: Bytes) => toHex(value) },
  any: { shape: anything, convert: (value) => value },
};

/** Turns the library's mappings into adapters, whose own interface is then free to change. */
export function adaptersOf(mappings: readonly Mapping[]): AdapterSource {
  const adapters = mappings.map(adapterOf);
  return (runtime) => adapters.filter(({ pallet }) => runtime.pallet(pallet)).map((adapter) => [adapter]);
}

/** What a mapping's read returned, and how to name the mapping if it fails. */
interface PendingWrite {
  subject: string;
  write: Write;
}

function adapterOf(mapping: Mapping): Adapter {
  const { pallet } = mapping;
  const rules = Object.entries(mapping.events).map(
    ([name, shapes]) => [name, [shapes].flat().map((shape) => ruleOf(`${pallet}.${name}`, shape))] as const,
  );
  const readState = (block: Block, { reconciled }: Scope): Promise<PendingWrite | undefined> | undefined =>
    reconciled.has(pallet) ? runRead(`${pallet}'s state`, block, (view) => mapping.loadState?.(view)) : undefined;
  return { pallet, events: Object.fromEntries(rules), block: rule(readState, runWrite) };
}

function ruleOf(event: string, mapping: EventMapping): EventRule {
  const fields = Object.entries(mapping.fields).map(([name, type]) => {
    if (Object.hasOwn(FIELD_TYPES, type)) return { name, type: FIELD_TYPES[type] };
    throw new UserError(
      `The mapping of ${event} gives ${name} the type "${type}".\nUse one of: ${Object.keys(FIELD_TYPES).join(', ')}.`,
    );
  });
  return on(
    Object.fromEntries(fields.map(({ name, type }) => [name, type.shape])),
    (decoded, { block }) => {
      const values = Object.fromEntries(fields.map(({ name, type }) => [name, type.convert(decoded[name])]));
      return runRead(event, block, (view) => mapping.read(values, view));
    },
    runWrite,
  );
}

async function runRead(
  subject: string,
  { height, timestamp, storage }: Block,
  read: (block: MappingBlock) => ReturnType<EventMapping['read']>,
): Promise<PendingWrite | undefined> {
  const write = await explained(subject, height, () => read({ height, timestamp, storage }));
  return write && { subject, write };
}

function runWrite({ subject, write }: PendingWrite, ctx: Context): Promise<unknown> {
  return explained(subject, ctx.height, () => write(storeOf(ctx)));
}

async function explained<T>(subject: string, height: number, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(
      `The mapping of ${subject} failed at block ${height}: ${messageOf(error)}.\n` +
        'Nothing of this block is indexed. Correct the mapping, and start again.',
      { cause: error },
    );
  }
}

type AnyRow = { id: string; blockNumber: number; timestamp: Date };

function storeOf(ctx: Context): MappingStore {
  const store = {
    get: (entity: string, id: string) => ctx.get(typeOf(entity), id),
    find: (entity: string, where: object) => ctx.find(typeOf(entity), where),
    save: async (entity: string, row: AnyRow) => void (await ctx.save(typeOf(entity), row)),
    append: async (entity: string, fields: object) => void (await ctx.append(typeOf(entity), fields)),
    remove: (entity: string, id: string) => ctx.remove(typeOf(entity), id),
  };
  return store as Record<keyof MappingStore, unknown> as MappingStore;
}

function typeOf(entity: string): EntityType<AnyRow> {
  const type = (entities as Record<string, unknown>)[entity];
  if (!type) throw new Error(`schema.graphql has no entity ${entity}`);
  return type as EntityType<AnyRow>;
}
