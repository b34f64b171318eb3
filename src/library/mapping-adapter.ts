import { toHex } from '../chain/values.js';
import type { Bytes, Integer } from '../chain/values.js';
import type { AdapterSource } from '../mappings/adapters.js';
import { on } from '../mappings/engine/adapter.js';
import type { Adapter, EventRule } from '../mappings/engine/adapter.js';
import type { Context, Step } from '../mappings/engine/context.js';
import type { Scope } from '../mappings/engine/scope.js';
import { account, anything, bytes, integer } from '../mappings/engine/shapes.js';
import type { Shape } from '../mappings/engine/shapes.js';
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

function adapterOf(mapping: Mapping, position: number): Adapter {
  const { pallet } = mapping;
  const rules = Object.entries(mapping.events).map(
    ([name, shapes]) => [name, [shapes].flat().map((shape) => ruleOf(`${pallet}.${name}`, shape))] as const,
  );
  return {
    pallet,
    events: Object.fromEntries(rules),
    async loadState(scope) {
      const step = await stepOf(`${pallet}'s state`, scope, (block) => mapping.loadState?.(block));
      // The last stage, so that Plaza's own rows are there to refer to.
      if (step) scope.atEnd('orders', `~mapping ${String(position).padStart(6, '0')}`, () => step);
    },
  };
}

function ruleOf(event: string, mapping: EventMapping): EventRule {
  const fields = Object.entries(mapping.fields).map(([name, type]) => {
    if (Object.hasOwn(FIELD_TYPES, type)) return { name, type: FIELD_TYPES[type] };
    throw new UserError(
      `The mapping of ${event} gives ${name} the type "${type}".\nUse one of: ${Object.keys(FIELD_TYPES).join(', ')}.`,
    );
  });
  return on(Object.fromEntries(fields.map(({ name, type }) => [name, type.shape])), (decoded, scope) => {
    const values = Object.fromEntries(fields.map(({ name, type }) => [name, type.convert(decoded[name])]));
    return stepOf(event, scope, (block) => mapping.read(values, block));
  });
}

async function stepOf(
  subject: string,
  { block: { height, timestamp, storage } }: Scope,
  read: (block: MappingBlock) => ReturnType<EventMapping['read']>,
): Promise<Step | undefined> {
  async function explained<T>(work: () => T | Promise<T>): Promise<T> {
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
  const write: Write | undefined = await explained(() => read({ height, timestamp, storage }));
  return write && ((ctx) => explained(() => write(storeOf(ctx))));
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
