import { GraphQLScalarType, valueFromASTUntyped } from 'graphql';
import { badInput } from '../errors.js';

export const BigFloatScalar = new GraphQLScalarType({
  name: 'BigFloat',
  description: 'An exact number of any size, as a decimal string.',
  serialize: String,
});

export const BigIntScalar = new GraphQLScalarType({
  name: 'BigInt',
  description: 'A whole number of up to 64 bits, as a decimal string.',
  serialize: String,
});

export const DatetimeScalar = new GraphQLScalarType({
  name: 'Datetime',
  description: 'A time in ISO 8601 and UTC, such as 2024-05-01T12:00:06.001Z.',
  serialize: (time) => (time as Date).toISOString(),
});

export const DateScalar = new GraphQLScalarType({
  name: 'Date',
  description: 'A time in milliseconds since 1970, as a decimal string.',
  serialize: (time) => String((time as Date).getTime()),
});

export const JsonScalar = new GraphQLScalarType({
  name: 'JSON',
  description: 'Any JSON value. It takes no selection.',
});

export const CursorScalar = new GraphQLScalarType({
  name: 'Cursor',
  description: 'A place in a list. Pass it back unchanged.',
  parseValue: cursorText,
  parseLiteral: (node) => cursorText(valueFromASTUntyped(node)),
});

function cursorText(value: unknown): string {
  if (typeof value !== 'string') throw badInput('A cursor is a string, such as the endCursor of the previous page.');
  return value;
}
