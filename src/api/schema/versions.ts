import { GraphQLBoolean, type GraphQLFieldConfig, GraphQLInt, GraphQLObjectType, GraphQLString } from 'graphql';
import type { Entity } from '../../model/types.js';
import { badInput } from '../errors.js';
import { storedId } from '../input/comparisons.js';
import { FilterParser } from '../input/filter.js';
import { totalOrder } from '../input/order.js';
import { isGiven, type PageArguments, parsePaging } from '../input/paging.js';
import { lowerFirst } from '../names.js';
import { clocksAt } from '../request/clocks.js';
import type { Context } from '../request/context.js';
import { checkIndexed, finalBlock, indexedRange } from '../request/heights.js';
import { type List, Page, planList } from '../request/page.js';
import { selectedRows, storedFields, subfieldsNamed } from '../request/selection.js';
import { columnTerm, compare, idField, type Row } from '../sql/plan.js';
import type { Snapshot } from '../sql/snapshot.js';
import { FROM_BLOCK, UNTIL_BLOCK } from '../sql/source.js';
import { connectionType, PAGE_ARGUMENTS } from './connection.js';
import { nodeType } from './entity-types.js';
import { filterType } from './filter-types.js';
import type { Extension, Registry } from './registry.js';
import { DatetimeScalar } from './scalars.js';
import { required } from './value-types.js';

interface VersionArguments extends PageArguments {
  id?: string | null;
  fromBlock?: number | null;
  toBlock?: number | null;
  finalized?: boolean | null;
  filter?: unknown;
}

export const versionFields: Extension = (registry) => ({
  Query: Object.fromEntries(
    registry.catalog.model.entities.map((entity) => [
      `${lowerFirst(entity.name)}Versions`,
      versionsField(registry, entity),
    ]),
  ),
});

function versionsField(registry: Registry, entity: Entity): GraphQLFieldConfig<Row, Context, VersionArguments> {
  const order = totalOrder(entity, [{ name: 'VERSION', term: columnTerm(FROM_BLOCK), descending: false }]);
  return {
    type: connectionType(registry, `${entity.name}Versions`, versionType(registry, entity), () => ({})),
    description: `The versions of ${entity.name} rows that were current at some block of a range, oldest first.`,
    args: {
      id: { type: GraphQLString, description: "Only this row's versions." },
      fromBlock: { type: GraphQLInt, description: 'The first block of the range. By default, the start block.' },
      toBlock: { type: GraphQLInt, description: 'The last block of the range. By default, the last one indexed.' },
      finalized: { type: GraphQLBoolean, description: 'Ends the range at the last final block, at the latest.' },
      filter: { type: filterType(registry, entity), description: 'Keeps the versions that met this when written.' },
      ...PAGE_ARGUMENTS,
    },
    resolve: async (_root, args, { reader, snapshot, limits }, info) => {
      const where = isGiven(args.filter)
        ? new FilterParser(registry.catalog, limits.conditions).filter(entity, args.filter)
        : [];
      if (isGiven(args.id)) where.push(compare(columnTerm(idField(entity)), '=', storedId(entity, args.id)));
      const paging = parsePaging(args, order, limits);
      const fields = [
        ...storedFields(entity, subfieldsNamed('entity', selectedRows(info), info), info),
        FROM_BLOCK,
        UNTIL_BLOCK,
      ];
      const versions = await blockRange(args, snapshot);
      const list = planList({ entity, where, versions }, fields, order, paging, reader);
      return new Page(args.finalized ? endingBy(finalBlock(await indexedRange(snapshot)), list) : list, {});
    },
  };
}

/** A version that only a block above `final` has replaced is still the current one. */
function endingBy(final: number, list: List): List {
  const { name } = UNTIL_BLOCK;
  const seen = (row: Row): Row => (Number(row[name]) > final ? { ...row, [name]: null } : row);
  return { ...list, rows: async (parent) => (await list.rows(parent)).map(seen) };
}

/** A range may reach out of the index, since each version says which blocks it covers. It may not lie wholly outside. */
async function blockRange(
  { fromBlock, toBlock, finalized }: VersionArguments,
  snapshot: Snapshot,
): Promise<{ first: number; last: number }> {
  if (isGiven(fromBlock) && isGiven(toBlock) && fromBlock > toBlock) throw badInput('"fromBlock" is after "toBlock".');
  const checkpoint = await indexedRange(snapshot);
  const first = Math.max(fromBlock ?? 0, checkpoint.start_height);
  const last = Math.min(toBlock ?? Infinity, finalized ? finalBlock(checkpoint) : checkpoint.height);
  for (const block of [first, last]) checkIndexed(block, checkpoint);
  if (finalized) finalBlock(checkpoint, first);
  return { first, last };
}

function versionType(registry: Registry, entity: Entity): GraphQLObjectType {
  return new GraphQLObjectType<Row, Context>({
    name: `${entity.name}Version`,
    description: `One ${entity.name} as it was over a run of blocks.`,
    fields: {
      fromBlock: {
        type: required(GraphQLInt),
        description: 'The block that wrote it.',
        resolve: (row) => row[FROM_BLOCK.name],
      },
      timestamp: {
        type: DatetimeScalar,
        description: 'The time of the block that wrote it.',
        resolve: async (row, _args, { reader }) => (await clocksAt(Number(row[FROM_BLOCK.name]), reader)).timestamp,
      },
      untilBlock: {
        type: GraphQLInt,
        description: 'The block that changed or removed it. Null while it is current.',
        resolve: (row) => row[UNTIL_BLOCK.name],
      },
      entity: {
        type: required(nodeType(registry, entity)),
        description: 'The row. Its relations are read at fromBlock.',
        resolve: (row) => row,
      },
    },
  });
}
