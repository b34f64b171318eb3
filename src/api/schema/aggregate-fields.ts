import { type GraphQLEnumType, GraphQLInt, GraphQLList, GraphQLObjectType, GraphQLString } from 'graphql';
import type { Entity, Field } from '../../model/types.js';
import { aggregateSortables, scalarFields } from '../input/order.js';
import { constantName, pluralName, upperFirst } from '../names.js';
import {
  type GroupArguments,
  type GroupKey,
  type GroupOrder,
  planGroups,
  planSeries,
  type SeriesArguments,
} from '../request/groups.js';
import type { Page } from '../request/page.js';
import type { ForParent, Found } from '../request/reader.js';
import { oncePerField } from '../request/selection.js';
import { AGGREGATE_NAMES, aggregatedFields, AGGREGATES } from '../sql/aggregates.js';
import type { TimeUnit } from '../sql/plan.js';
import { havingType } from './filter-types.js';
import type { Fields, Registry } from './registry.js';
import { DatetimeScalar } from './scalars.js';
import { aggregateType, choiceType, listOf, required } from './value-types.js';

const TIME_UNITS: TimeUnit[] = ['minute', 'hour', 'day', 'week', 'month'];
const TIME_ZONE = { type: GraphQLString, description: 'The IANA zone whose clock cuts time up. UTC by default.' };
const once = oncePerField<ForParent<Found[]>>();

/** The fields of a connection that sum up its whole list. They obey its filter, and ignore its paging. */
export function aggregateFields(registry: Registry, entity: Entity): Fields<Page> {
  const { catalog } = registry;
  const measures = measureFields(entity);
  const keys = { type: new GraphQLList(GraphQLString), description: "The group's values, in the order of groupBy." };
  const description = `Aggregates of ${entity.name} rows.`;
  const aggregates = new GraphQLObjectType({
    name: `${entity.name}Aggregates`,
    description,
    fields: { keys, ...measures },
  });
  return {
    aggregates: {
      type: aggregates,
      description: 'Aggregates of the whole list.',
      resolve: async ({ list, parent }, _args, context, info) => {
        const [whole] = await once(info, () => planGroups(catalog, list.set, { groupBy: [] }, context, info))(parent);
        return { ...whole, keys: null };
      },
    },
    groupedAggregates: {
      type: listOf(aggregates),
      description: 'Aggregates of each group in the whole list.',
      args: {
        groupBy: { type: required(listOf(groupByType(entity))), description: 'What the rows of a group share.' },
        having: { type: havingType(registry, entity), description: 'Keeps only these groups.' },
        orderBy: { type: listOf(groupOrderType(entity)), description: 'How to sort the groups. Ties go by keys.' },
        first: { type: GraphQLInt, description: 'How many groups. All of them by default.' },
        offset: { type: GraphQLInt, description: 'How many groups to skip.' },
        timeZone: TIME_ZONE,
      },
      resolve: ({ list, parent }, args: GroupArguments, context, info) =>
        once(info, () => planGroups(catalog, list.set, args, context, info))(parent),
    },
    ...seriesField(registry, entity, measures),
  };
}

function seriesField(registry: Registry, entity: Entity, measures: Fields<Found>): Fields<Page> {
  const times = entity.fields.filter(({ kind }) => kind === 'date');
  const [usual] = times;
  if (!usual) return {};
  const start = { type: required(DatetimeScalar), description: 'When the bucket begins.' };
  const description = `Aggregates of the ${entity.name} rows in one interval.`;
  const bucket = new GraphQLObjectType({
    name: `${entity.name}TimeBucket`,
    description,
    fields: { start, ...measures },
  });
  const timeField = choiceType(`${pluralName(entity)}TimeField`, `The times of ${entity.name}.`, times.map(named));
  const interval = registry.once('interval', 'TimeInterval', (name) =>
    choiceType(
      name,
      'The length of a bucket. Weeks begin on Monday.',
      TIME_UNITS.map((unit) => [unit.toUpperCase(), unit]),
    ),
  );
  return {
    timeSeries: {
      type: listOf(bucket),
      description: 'Aggregates of the whole list for each interval, the empty ones included, oldest first.',
      args: {
        interval: { type: required(interval), description: 'The length of a bucket.' },
        field: { type: timeField, defaultValue: usual, description: 'The time that places a row.' },
        timeZone: TIME_ZONE,
        from: {
          type: DatetimeScalar,
          description: "Count rows from this time on, in timeZone if it has no zone. By default, the first row's.",
        },
        to: {
          type: DatetimeScalar,
          description: 'Count rows before this time, in timeZone if it has no zone. By default, up to the last row.',
        },
      },
      resolve: ({ list, parent }, args: SeriesArguments, context, info) =>
        once(info, () => planSeries(list.set, args.field ?? usual, args, context, info))(parent),
    },
  };
}

function measureFields(entity: Entity): Fields<Found> {
  const measures: Fields<Found> = { count: { type: required(GraphQLInt), description: 'How many rows.' } };
  for (const name of AGGREGATE_NAMES) {
    const fields: Fields<Found> = {};
    for (const field of aggregatedFields(name, entity.fields)) {
      const type = aggregateType(name, field);
      fields[field.name] = { type: name === 'sum' ? required(type) : type, description: `Of ${field.name}.` };
    }
    if (Object.keys(fields).length === 0) continue;
    const description = `The ${AGGREGATES[name].title} of each field, nulls left out.`;
    const type = new GraphQLObjectType({ name: `${entity.name}${upperFirst(name)}Aggregates`, description, fields });
    measures[name] = { type, description };
  }
  return measures;
}

const named = (field: Field): [string, Field] => [constantName(field.name), field];

function groupByType(entity: Entity): GraphQLEnumType {
  const choices = scalarFields(entity).flatMap((field): [string, GroupKey][] => {
    const name = constantName(field.name);
    const units = field.kind === 'date' ? TIME_UNITS : [];
    return [
      [name, { field }],
      ...units.map((unit): [string, GroupKey] => [`${name}_TRUNCATED_TO_${unit.toUpperCase()}`, { field, unit }]),
    ];
  });
  return choiceType(`${pluralName(entity)}GroupBy`, `What ${entity.name} rows can be grouped by.`, choices);
}

function groupOrderType(entity: Entity): GraphQLEnumType {
  const choices = [{ name: 'KEYS', term: undefined }, ...aggregateSortables(entity)].flatMap(
    ({ name, term }): [string, GroupOrder][] => [
      [`${name}_ASC`, { term, descending: false }],
      [`${name}_DESC`, { term, descending: true }],
    ],
  );
  return choiceType(
    `${pluralName(entity)}GroupOrderBy`,
    `How groups of ${entity.name} rows can be sorted. Nulls come last.`,
    choices,
  );
}
