import {
  GraphQLBoolean,
  GraphQLEnumType,
  GraphQLFloat,
  GraphQLInt,
  type GraphQLLeafType,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLNullableType,
  type GraphQLScalarType,
  GraphQLString,
} from 'graphql';
import type { Field, FieldKind } from '../../model/types.js';
import { declared } from '../catalog.js';
import { aggregateKind, type AggregateName } from '../sql/aggregates.js';
import type { Registry } from './registry.js';
import { BigFloatScalar, BigIntScalar, DatetimeScalar, JsonScalar } from './scalars.js';

export const SCALARS: Record<FieldKind, GraphQLScalarType> = {
  string: GraphQLString,
  enum: GraphQLString,
  int: GraphQLInt,
  bigint: BigFloatScalar,
  float: GraphQLFloat,
  boolean: GraphQLBoolean,
  date: DatetimeScalar,
  json: JsonScalar,
  strings: JsonScalar,
};

export const required = <T extends GraphQLNullableType>(type: T): GraphQLNonNull<T> => new GraphQLNonNull(type);
export const listOf = <T extends GraphQLNullableType>(type: T): GraphQLList<GraphQLNonNull<T>> =>
  new GraphQLList(required(type));

export function fieldType(registry: Registry, field: Field): GraphQLLeafType {
  if (field.kind !== 'enum') return SCALARS[field.kind];
  const { name, description, values } = declared(registry.catalog.model.enums, field.enumName);
  return registry.once('enum', name, () => {
    const config = Object.fromEntries(values.map((value) => [value.name, { description: value.description }]));
    return new GraphQLEnumType({ name, description: description ?? `The kinds of ${inWords(name)}.`, values: config });
  });
}

export function aggregateType(name: AggregateName, field: Field): GraphQLScalarType {
  if (name === 'distinctCount' || (name === 'sum' && field.kind === 'int')) return BigIntScalar;
  return SCALARS[aggregateKind(name, field)];
}

/** An enum whose values reach resolvers as the objects given here. */
export function choiceType(name: string, description: string, choices: [string, unknown][]): GraphQLEnumType {
  return new GraphQLEnumType({
    name,
    description,
    values: Object.fromEntries(choices.map(([key, value]) => [key, { value }])),
  });
}

/** As in "refund schedule". */
export const inWords = (name: string): string => name.replace(/(?<=.)[A-Z]/g, ' $&').toLowerCase();
