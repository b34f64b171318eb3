import { GraphQLScalarType, Kind, valueFromASTUntyped, type ValueNode } from 'graphql';
import { badInput } from '../errors.js';
import { isDecimal } from '../input/text.js';
import { checkDayExists, parseTime } from '../input/time.js';

const DECIMAL = {
  serialize: String,
  parseValue: decimalText,
  // A literal's digits are kept as written, where a JavaScript number would round them.
  parseLiteral: (node: ValueNode): string =>
    decimalText(node.kind === Kind.INT || node.kind === Kind.FLOAT ? node.value : valueFromASTUntyped(node)),
};

export const BigFloatScalar = new GraphQLScalarType({
  name: 'BigFloat',
  description: 'An exact number of any size, as a decimal string.',
  ...DECIMAL,
});

export const BigIntScalar = new GraphQLScalarType({
  name: 'BigInt',
  description: 'A whole number of up to 64 bits, as a decimal string.',
  ...DECIMAL,
});

export const DatetimeScalar = new GraphQLScalarType({
  name: 'Datetime',
  description: 'A time in ISO 8601 and UTC, such as 2024-05-01T12:00:06.001Z.',
  serialize: (time) => (time as Date).toISOString(),
  parseValue: timeOf,
  parseLiteral: (node) => timeOf(valueFromASTUntyped(node)),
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
  description: 'A place in a list, or in the feed of changes. Pass it back unchanged.',
  parseValue: cursorText,
  parseLiteral: (node) => cursorText(valueFromASTUntyped(node)),
});

function decimalText(value: unknown): string {
  const text = typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER ? String(value) : value;
  if (isDecimal(text)) return text;
  throw badInput('A big number is a decimal string of up to 1000 digits, such as "1000000000000".');
}

function timeOf(value: unknown): Date {
  const time = parseTime(value);
  if (time) return time;
  checkDayExists(value);
  throw badInput('A time is a string in ISO 8601, such as "2024-05-01T12:00:00Z".');
}

function cursorText(value: unknown): string {
  if (typeof value !== 'string')
    throw badInput("A cursor is a string: a page's endCursor or, in a subscription, a message's cursor.");
  return value;
}
