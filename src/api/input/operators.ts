import type { FieldKind } from '../../model/types.js';
import type { Comparator } from '../sql/plan.js';
import { checkedPattern, literally } from './text.js';

export interface Operator {
  name: string;
  description: string;
  comparator: Comparator;
  /** Whether it takes a list of operands. */
  many?: boolean;
  /** Whether it tests for the very value, and not for a part of it or a place in an order. */
  exact?: boolean;
  /** Whether its operands are keys of a JSON object. */
  keys?: boolean;
  pattern?: (text: string) => string;
  lowerCased?: boolean;
}

const COMPARISONS: Operator[] = [
  { name: 'equalTo', comparator: '=', exact: true, description: 'Is this value.' },
  { name: 'notEqualTo', comparator: '<>', exact: true, description: 'Is another value, and not null.' },
  { name: 'lessThan', comparator: '<', description: 'Is below this value.' },
  { name: 'lessThanOrEqualTo', comparator: '<=', description: 'Is at most this value.' },
  { name: 'greaterThan', comparator: '>', description: 'Is above this value.' },
  { name: 'greaterThanOrEqualTo', comparator: '>=', description: 'Is at least this value.' },
];

const SCALAR: Operator[] = [
  ...COMPARISONS,
  { name: 'distinctFrom', comparator: 'IS DISTINCT FROM', exact: true, description: 'Is another value, or null.' },
  {
    name: 'notDistinctFrom',
    comparator: 'IS NOT DISTINCT FROM',
    exact: true,
    description: 'Is this value. Under `not`, nulls match.',
  },
  { name: 'in', comparator: '= ANY', many: true, exact: true, description: 'Is one of these.' },
  { name: 'notIn', comparator: '<> ALL', many: true, exact: true, description: 'Is none of these.' },
];

const PATTERNS: [string, string, string, (text: string) => string][] = [
  ['includes', 'notIncludes', 'include this text', (text) => `%${literally(text)}%`],
  ['startsWith', 'notStartsWith', 'start with this text', (text) => `${literally(text)}%`],
  ['endsWith', 'notEndsWith', 'end with this text', (text) => `%${literally(text)}`],
  ['like', 'notLike', 'match this pattern, where % is any text and _ is any character', checkedPattern],
];

const CASE_SENSITIVE: Operator[] = [
  ...SCALAR,
  ...PATTERNS.flatMap(([name, opposite, words, pattern]): Operator[] => [
    { name, comparator: 'LIKE', pattern, description: `Must ${words}.` },
    { name: opposite, comparator: 'NOT LIKE', pattern, description: `Must not ${words}.` },
  ]),
];

function insensitive(operator: Operator): Operator {
  const twin = {
    ...operator,
    name: `${operator.name}Insensitive`,
    description: `${operator.description} Ignores case.`,
  };
  if (!operator.pattern) return { ...twin, lowerCased: true };
  return { ...twin, comparator: operator.comparator === 'LIKE' ? 'ILIKE' : 'NOT ILIKE' };
}

const TEXT = [...CASE_SENSITIVE, ...CASE_SENSITIVE.map(insensitive)];

const JSON_OPERATORS: Operator[] = [
  ...SCALAR,
  { name: 'contains', comparator: '@>', description: 'Has all that this JSON has.' },
  { name: 'containedBy', comparator: '<@', description: 'Has nothing that this JSON lacks.' },
  { name: 'containsKey', comparator: '?', keys: true, description: 'Has this key, or this item.' },
  { name: 'containsAllKeys', comparator: '?&', keys: true, many: true, description: 'Has all these keys, or items.' },
  {
    name: 'containsAnyKeys',
    comparator: '?|',
    keys: true,
    many: true,
    description: 'Has one of these keys, or items.',
  },
];

export const HAVING_OPERATORS = COMPARISONS;

/** All but `isNull`, which takes no value of the field's type. */
export function operatorsFor(kind: FieldKind): Operator[] {
  if (kind === 'json' || kind === 'strings') return JSON_OPERATORS;
  return kind === 'string' ? TEXT : SCALAR;
}
