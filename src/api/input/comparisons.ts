import type { Entity, Field } from '../../model/types.js';
import type { Catalog } from '../catalog.js';
import { badInput } from '../errors.js';
import { columnTerm, type Comparator, compare, type Condition, idField, type Term } from '../sql/plan.js';
import { accountId, findAccountId, holdsAccounts, isAddressField } from './accounts.js';
import type { Operator } from './operators.js';
import { storedJson, storedText } from './text.js';

/** The array operators that an index on a list serves, for those of JSON. */
const ON_ARRAYS: Partial<Record<Comparator, Comparator>> = {
  '@>': '@>',
  '<@': '<@',
  '?': '@>',
  '?&': '@>',
  '?|': '&&',
};

/** One operator on one stored field. The operand has passed the field's GraphQL type. */
export function fieldComparison(
  catalog: Catalog,
  entity: Entity,
  field: Field,
  operator: Operator,
  operand: unknown,
): Condition {
  const { comparator, exact, keys } = operator;
  const term = columnTerm(field);
  const readText = holdsAccounts(entity, field) ? accountId : storedText;
  switch (field.kind) {
    case 'string':
      // An address is stored with one prefix, and may be asked for with any.
      if (exact && isAddressField(entity, field))
        return comparison(columnTerm(idField(entity)), operator, operand, accountId);
      if (exact || !holdsAccounts(entity, field)) return comparison(term, operator, operand, readText);
      return comparison(term, operator, operand, partOfAccount);
    case 'enum': {
      if (exact) return comparison(term, operator, operand);
      const values = catalog.enumValues(field);
      return compare({ kind: 'rank', field, values }, comparator, values.indexOf(operand as string) + 1);
    }
    case 'json':
      return keys ? comparison(term, operator, operand, storedText) : comparison(term, operator, operand, storedJson);
    case 'strings': {
      const items = (list: unknown): string[] => textItems(field, list).map(readText);
      const onArrays = ON_ARRAYS[comparator];
      if (onArrays) return compare(term, onArrays, items(operand));
      return comparison({ kind: 'asJson', field }, operator, operand, (list) => JSON.stringify(items(list)));
    }
    default:
      return comparison(term, operator, operand);
  }
}

export function comparison(
  term: Term,
  operator: Operator,
  operand: unknown,
  read?: (operand: never) => string,
): Condition {
  const { comparator, many, pattern, lowerCased } = operator;
  const prepare = (item: unknown): unknown => (read ? read(item as never) : item);
  const value = many ? (operand as unknown[]).map(prepare) : prepare(operand);
  return { kind: 'compare', term, comparator, lowerCased, value: pattern ? pattern(value as string) : value };
}

export function storedId(entity: Entity, id: string): string {
  return holdsAccounts(entity, idField(entity)) ? accountId(id) : storedText(id);
}

/** A prefix or a bound need not be a whole account. */
function partOfAccount(text: string): string {
  return findAccountId(text) ?? storedText(text).toLowerCase();
}

function textItems(field: Field, operand: unknown): string[] {
  const items: unknown[] = Array.isArray(operand) ? operand : [operand];
  if (items.every((item) => typeof item === 'string')) return items;
  throw badInput(`"${field.name}" is a list of strings. Compare it with a string, or with a list of them.`);
}
