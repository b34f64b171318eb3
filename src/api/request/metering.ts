import {
  defaultFieldResolver,
  type FieldNode,
  getNullableType,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isIntrospectionType,
  isLeafType,
  isObjectType,
  Kind,
  locatedError,
  responsePathAsArray,
  type ValueNode,
} from 'graphql';
import type { Context } from './context.js';
import { oncePerField, subfields } from './selection.js';

type Resolver = GraphQLFieldResolver<unknown, Context>;

interface Price {
  values: number;
  characters: number;
}

const ITEMS_PER_VALUE = 16;
const TIME_LENGTH = JSON.stringify(new Date(0)).length;
const onceForPrice = oncePerField<Price>();

/** Makes every field of the schema pay for its result. */
export function meterResolvers(schema: GraphQLSchema): GraphQLSchema {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      const isStoredLeaf = !field.resolve && isLeafType(getNullableType(field.type));
      field.resolve = isStoredLeaf ? storedLeaf : metered(field.resolve ?? defaultFieldResolver);
    }
  }
  return schema;
}

/** Most fields of a response are these, so they take the shortest way. */
const storedLeaf: Resolver = (source, _args, context, info) => {
  try {
    const value = (source as Record<string, unknown>)[info.fieldName];
    if (value !== null && value !== undefined) context.budget.spend('characters', lengthOf(value));
    return value;
  } catch (error) {
    return fail(error, context, info);
  }
};

function lengthOf(leaf: unknown): number {
  if (typeof leaf === 'string') return leaf.length;
  if (leaf instanceof Date) return TIME_LENGTH;
  return (typeof leaf === 'number' ? String(leaf) : JSON.stringify(leaf)).length;
}

function metered(resolve: Resolver): Resolver {
  return (source, args, context, info) => {
    try {
      const result = resolve(source, args, context, info);
      if (!(result instanceof Promise)) return charge(result, context, info);
      // The rows of one read all pay before any goes deeper, so none starts on work that is about to be refused.
      return result
        .then((value) => charge(value, context, info))
        .then((value) => context.budget.approve(value))
        .catch((error: unknown) => fail(error, context, info));
    } catch (error) {
      return fail(error, context, info);
    }
  };
}

/** An object pays for its fields before they run, so a wide selection on many rows is refused before the work. */
function charge(result: unknown, { budget }: Context, info: GraphQLResolveInfo): unknown {
  if (result === null || result === undefined) return result;
  if (info.fieldNodes[0]?.selectionSet) {
    const objects = Array.isArray(result) ? result.length : 1;
    const { values, characters } = onceForPrice(info, () => priceOf(subfields(info.fieldNodes, info)));
    budget.spend('values', objects * values);
    budget.spend('characters', objects * characters);
  } else {
    budget.spend('characters', lengthOf(result));
  }
  return result;
}

function priceOf(fields: FieldNode[]): Price {
  const literals = fields.flatMap((field) => field.arguments ?? []).map(({ value }) => partsOf(value));
  const keyLengths = fields.map((field) => (field.alias ?? field.name).value.length);
  return { values: fields.length + sum(literals), characters: sum(keyLengths) };
}

/** PostgreSQL applies a list's filter anew for each parent, so a large filter on many rows is real work. */
function partsOf(node: ValueNode): number {
  if (node.kind === Kind.OBJECT) return 1 + sum(node.fields.map(({ value }) => partsOf(value)));
  return node.kind === Kind.LIST ? node.values.length / ITEMS_PER_VALUE + sum(node.values.map(partsOf)) : 0;
}

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

/** One cause can fail thousands of rows. They share one error, because locating an error scans the query's text. */
function fail(cause: unknown, { failures }: Context, info: GraphQLResolveInfo): never {
  let root = info.path;
  while (root.prev) root = root.prev;
  const failure = failures.get(root) ?? locatedError(cause, info.fieldNodes, responsePathAsArray(info.path));
  failures.set(root, failure);
  throw failure;
}
