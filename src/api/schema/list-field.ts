import {
  type GraphQLEnumType,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigArgumentMap,
  GraphQLList,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
} from 'graphql';
import type { Entity, Field } from '../../model/types.js';
import { checkConditions, FilterParser } from '../input/filter.js';
import { byId, type OrderChoice, scalarFields, sortables, totalOrder } from '../input/order.js';
import { isGiven, type PageArguments, parsePaging } from '../input/paging.js';
import { constantName, pluralName } from '../names.js';
import type { Context } from '../request/context.js';
import { MOMENT_ARGUMENTS, type MomentArguments } from '../request/heights.js';
import { type List, pageOf, planList } from '../request/page.js';
import { joinedRelations, selectedRows, storedFields } from '../request/selection.js';
import type { Condition, Row, RowSet } from '../sql/plan.js';
import { aggregateFields } from './aggregate-fields.js';
import { connectionType, PAGE_ARGUMENTS } from './connection.js';
import { filterType } from './filter-types.js';
import type { Registry } from './registry.js';
import { choiceType, listOf, required } from './value-types.js';

export interface ListArguments extends PageArguments, MomentArguments {
  filter?: unknown;
  /** NATURAL arrives as false. */
  orderBy?: (OrderChoice | false)[] | null;
  /** Whether nulls come first. */
  orderByNull?: boolean | null;
  distinct?: (Field | null)[] | null;
  [own: string]: unknown;
}

export interface ListSpec {
  entity: Entity;
  node: GraphQLObjectType;
  description: string;
  /** The field that holds the parent's id. A list at the root has none. */
  via?: Field;
  /** Arguments of its own, and the conditions that they stand for. */
  args?: GraphQLFieldConfigArgumentMap;
  where?: (args: ListArguments, context: Context) => Condition[];
}

/** A connection with all the arguments of a list. */
export function listField(registry: Registry, spec: ListSpec): GraphQLFieldConfig<Row, Context, ListArguments> {
  const { entity, node, via, description } = spec;
  const connection = connectionType(registry, pluralName(entity), node, () => aggregateFields(registry, entity));
  return {
    type: via ? required(connection) : connection,
    description,
    args: {
      ...spec.args,
      ...PAGE_ARGUMENTS,
      filter: { type: filterType(registry, entity), description: 'Keeps only these rows.' },
      orderBy: { type: listOf(orderByType(registry, entity)), description: 'How to sort. Ties go by id.' },
      orderByNull: { type: nullOrderType(registry), description: 'Where nulls sort.' },
      distinct: {
        type: new GraphQLList(distinctType(registry, entity)),
        description: 'Keeps the first row for each combination of these.',
      },
      ...MOMENT_ARGUMENTS,
    },
    resolve: (row, args, context, info) =>
      pageOf(via && row, args, context, info, () => plan(registry, spec, args, context, info)),
  };
}

function plan(
  { catalog }: Registry,
  spec: ListSpec,
  args: ListArguments,
  context: Context,
  info: GraphQLResolveInfo,
): List {
  const { entity, via } = spec;
  const { limits, reader } = context;
  const chosen = args.orderBy?.filter((choice) => choice !== false) ?? [];
  const order = totalOrder(entity, chosen, args.orderByNull ?? undefined);
  checkConditions(order.keys.length - 1, limits.conditions);
  const filter = isGiven(args.filter) ? new FilterParser(catalog, limits.conditions).filter(entity, args.filter) : [];
  const set: RowSet = { entity, via, where: [...(spec.where?.(args, context) ?? []), ...filter] };
  const distinct = [...new Set(args.distinct?.filter(isGiven))];
  if (distinct.length > 0) set.distinct = { fields: distinct, order: order.keys };
  const rows = selectedRows(info);
  // The rows of many parents often share their relations, which a statement of their own reads only once.
  const joins = via ? [] : joinedRelations(catalog, entity, rows, info);
  return planList(set, storedFields(entity, rows, info), order, parsePaging(args, order, limits), reader, joins);
}

function orderByType(registry: Registry, entity: Entity): GraphQLEnumType {
  return registry.once('order', `${pluralName(entity)}OrderBy`, (name) => {
    const named = sortables(registry.catalog, entity).map((sortable) => [sortable.name, sortable] as const);
    const choices = [['PRIMARY_KEY', byId(entity)] as const, ...named].flatMap(
      ([key, sortable]): [string, OrderChoice][] => [
        [`${key}_ASC`, { ...sortable, descending: false }],
        [`${key}_DESC`, { ...sortable, descending: true }],
      ],
    );
    const description = `How ${entity.name} rows can be sorted: by a field, a related row's field, or an aggregate of a list.`;
    return choiceType(name, description, [['NATURAL', false], ...choices]);
  });
}

function nullOrderType(registry: Registry): GraphQLEnumType {
  const description = 'Where nulls sort. By default they sort above every value.';
  return registry.once('nulls', 'NullOrder', (name) =>
    choiceType(name, description, [
      ['NULLS_FIRST', true],
      ['NULLS_LAST', false],
    ]),
  );
}

function distinctType(registry: Registry, entity: Entity): GraphQLEnumType {
  return registry.once('distinct', `${entity.table}_distinct_enum`, (name) =>
    choiceType(
      name,
      `The fields that can tell ${entity.name} rows apart.`,
      scalarFields(entity).map((field) => [constantName(field.name), field]),
    ),
  );
}
