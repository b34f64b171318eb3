import { isDeepStrictEqual } from 'node:util';
import { enumValues } from './world.js';

const sign = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

/** Neither value is null. */
export function compareValues(field, a, b) {
  if (field.kind === 'bigint') return sign(BigInt(a), BigInt(b));
  if (field.kind === 'enum') return sign(enumValues(field).indexOf(a), enumValues(field).indexOf(b));
  if (field.kind === 'string') return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return sign(a, b);
}

// Logic with three values: null is "unknown".
export const all = (truths) => (truths.includes(false) ? false : truths.includes(null) ? null : true);
export const negate = (truth) => (truth === null ? null : !truth);
export const any = (truths) => negate(all(truths.map(negate)));

function contains(whole, part) {
  if (Array.isArray(whole)) return part.every((item) => whole.includes(item));
  if (typeof whole !== 'object' || typeof part !== 'object') return whole === part;
  return Object.keys(part).every((key) => key in whole && contains(whole[key], part[key]));
}

function like(text: string, pattern: string) {
  if (pattern === '') return text === '';
  if (pattern[0] === '%') return like(text, pattern.slice(1)) || (text !== '' && like(text.slice(1), pattern));
  const length = pattern[0] === '\\' ? 2 : 1;
  return (
    text !== '' && (pattern[0] === '_' || pattern[length - 1] === text[0]) && like(text.slice(1), pattern.slice(length))
  );
}

const OPPOSITES = {
  notEqualTo: 'equalTo',
  notIn: 'in',
  distinctFrom: 'notDistinctFrom',
  notIncludes: 'includes',
  notStartsWith: 'startsWith',
  notEndsWith: 'endsWith',
  notLike: 'like',
};
const lower = (value) => (Array.isArray(value) ? value.map(lower) : (value?.toLowerCase() ?? null));

export function meets(field, value, operator: string, operand) {
  if (operator.endsWith('Insensitive'))
    return meets(field, lower(value), operator.replace('Insensitive', ''), lower(operand));
  if (operator in OPPOSITES) return negate(meets(field, value, OPPOSITES[operator], operand));
  if (operator === 'isNull') return (value === null) === operand;
  if (operator === 'in') return any(operand.map((item) => meets(field, value, 'equalTo', item)));
  if (operator === 'notDistinctFrom') return meets(field, value, 'equalTo', operand) === true;
  if (value === null) return null;
  const order = () => compareValues(field, value, operand);
  const has = (key) => (Array.isArray(value) ? value.includes(key) : key in value);
  return {
    equalTo: () => (typeof value === 'object' ? isDeepStrictEqual(value, operand) : order() === 0),
    lessThan: () => order() < 0,
    lessThanOrEqualTo: () => order() <= 0,
    greaterThan: () => order() > 0,
    greaterThanOrEqualTo: () => order() >= 0,
    includes: () => value.includes(operand),
    startsWith: () => value.startsWith(operand),
    endsWith: () => value.endsWith(operand),
    like: () => like(value, operand),
    contains: () => contains(value, operand),
    containedBy: () => contains(operand, value),
    containsKey: () => has(operand),
    containsAllKeys: () => operand.every(has),
    containsAnyKeys: () => operand.some(has),
  }[operator]();
}

/** Exact for counts, sums and extremes. The others are numbers, good to about 15 digits. */
export function aggregate(name: string, field, rows) {
  if (name === 'count') return rows.length;
  const values = rows.map((row) => row[field.name]).filter((value) => value !== null);
  if (name === 'distinctCount') return String(new Set(values.map((value) => JSON.stringify(value))).size);
  if (name === 'min' || name === 'max') {
    return values.toSorted((a, b) => compareValues(field, a, b)).at(name === 'min' ? 0 : -1) ?? null;
  }
  const sum = values.reduce((total, value) => total + BigInt(value), 0n);
  if (name === 'sum') return String(sum);
  const n = values.length;
  const divisor = name.endsWith('Sample') ? n - 1 : n;
  if (divisor < 1) return null;
  if (name === 'average') return Number(sum) / n;
  const squares = values.reduce((total, value) => total + BigInt(value) ** 2n, 0n);
  const variance = Number(BigInt(n) * squares - sum ** 2n) / n / divisor;
  return name.startsWith('stddev') ? Math.sqrt(variance) : variance;
}

/** How an exact aggregate's results compare. */
export const resultField = (name: string, field) => (name === 'min' || name === 'max' ? field : { kind: 'bigint' });
