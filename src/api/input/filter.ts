import type { Entity, Field } from '../../model/types.js';
import { type Catalog, declared } from '../catalog.js';
import { badInput, overLimit } from '../errors.js';
import type { AggregateName } from '../sql/aggregates.js';
import { allOf, columnTerm, type Condition, type Link, not, type Term, termKind } from '../sql/plan.js';
import { comparison, fieldComparison } from './comparisons.js';
import { type Operator, operatorsFor } from './operators.js';

type Compare = (operator: Operator, operand: unknown) => Condition;

/** Turns one `filter` or `having` argument, which has passed its GraphQL type, into conditions. */
export class FilterParser {
  private conditions = 0;

  constructor(
    private readonly catalog: Catalog,
    private readonly limit: number,
  ) {}

  filter(entity: Entity, input: unknown, name = 'filter'): Condition[] {
    return members(name, input).map(([key, value]) => {
      if (key === 'and' || key === 'or') {
        return { kind: key, of: (value as unknown[]).map((part) => allOf(this.filter(entity, part, key))) };
      }
      const field = entity.fields.find((candidate) => candidate.name === key);
      if (field) return this.field(entity, field, value);
      this.count();
      return key === 'not' ? not(allOf(this.filter(entity, value, key))) : this.relation(entity, key, value);
    });
  }

  having(entity: Entity, input: unknown, name = 'having'): Condition[] {
    return members(name, input).map(([key, value]) => {
      if (key !== 'AND' && key !== 'OR') return this.aggregate(entity, key, value, (term) => term);
      const of = (value as unknown[]).map((part) => allOf(this.having(entity, part, key)));
      return { kind: key === 'AND' ? 'and' : 'or', of };
    });
  }

  private field(entity: Entity, field: Field, input: unknown): Condition {
    const compare: Compare = (operator, operand) => fieldComparison(this.catalog, entity, field, operator, operand);
    return this.operators(field.name, columnTerm(field), input, compare);
  }

  private operators(name: string, term: Term, input: unknown, compare?: Compare): Condition {
    const conditions = members(name, input).map(([key, operand]) => {
      this.count();
      if (key === 'isNull') return holds({ kind: 'isNull', term }, operand);
      const operator = declared(operatorsFor(termKind(term)), key);
      return compare ? compare(operator, operand) : comparison(term, operator, operand);
    });
    return allOf(conditions);
  }

  private relation(entity: Entity, key: string, value: unknown): Condition {
    for (const field of entity.fields) {
      if (!field.relation) continue;
      const link = this.catalog.toOne(field);
      if (key === field.relation.name) return exists(link, this.filter(link.entity, value, key));
      if (key === `${field.relation.name}Exists`) return holds(exists(link, []), value);
    }
    for (const side of this.catalog.reverseSides(entity)) {
      const link = this.catalog.toMany(entity, side);
      if (key === side.name) return allOf(members(key, value).map(([test, input]) => this.children(link, test, input)));
      if (key === `${side.name}Exist`) return holds(exists(link, []), value);
    }
    throw badInput(`A filter of ${entity.name} has no "${key}".`);
  }

  private children(link: Link, test: string, input: unknown): Condition {
    if (test === 'aggregates') return this.childAggregates(link, input as Record<string, unknown>);
    const where = this.filter(link.entity, input, test);
    if (test === 'every') return not(exists(link, [not(allOf(where))]));
    return holds(exists(link, where), test === 'some');
  }

  private childAggregates(link: Link, { filter, ...tests }: Record<string, unknown>): Condition {
    // Each aggregate is a subquery with its own copy of the filter, so each copy counts against the limit.
    const related = (of: Term): Term => {
      return { kind: 'related', link, of, where: filter === undefined ? [] : this.filter(link.entity, filter) };
    };
    return allOf(members('aggregates', tests).map(([key, value]) => this.aggregate(link.entity, key, value, related)));
  }

  private aggregate(entity: Entity, key: string, input: unknown, place: (term: Term) => Term): Condition {
    const test = (name: string, term: Term, operators: unknown): Condition =>
      allOf(
        members(name, operators).map(([operator, operand]) =>
          this.operators(name, place(term), { [operator]: operand }),
        ),
      );
    if (key === 'count') return test(key, { kind: 'count' }, input);
    const conditions = members(key, input).map(([name, operators]) =>
      test(name, { kind: 'aggregate', name: key as AggregateName, field: this.catalog.field(entity, name) }, operators),
    );
    return allOf(conditions);
  }

  private count(): void {
    this.conditions++;
    checkConditions(this.conditions, this.limit);
  }
}

export function checkConditions(count: number, limit: number): void {
  if (count > limit)
    throw overLimit(
      'conditions',
      `An argument is over the limit of ${limit} conditions. One "in" can hold many values.`,
    );
}

const exists = (link: Link, where: Condition[]): Condition => ({ kind: 'exists', link, where });
const holds = (condition: Condition, wanted: unknown): Condition => (wanted ? condition : not(condition));

/** A null or an empty object is usually a variable that was not set. Ignoring it would widen the answer. */
function members(name: string, input: unknown): [string, unknown][] {
  const entries = Object.entries(input ?? {});
  if (entries.length === 0) {
    throw badInput(
      `"${name}" is empty. If it holds a variable, that variable is not set. Give it a condition, or leave it out.`,
    );
  }
  const unset = entries.find(([, value]) => value === null);
  if (unset) throw badInput(`"${unset[0]}" is null in "${name}". Leave it out, or test for null with "isNull".`);
  return entries;
}
