import type { FieldKind } from '../../model/types.js';
import { AGGREGATES, aggregateKind } from './aggregates.js';
import type { Term } from './plan.js';

export function termKind(term: Term): FieldKind {
  switch (term.kind) {
    case 'column':
    case 'truncated':
      return term.field.kind;
    case 'asJson':
      return 'json';
    case 'rank':
    case 'count':
      return 'int';
    case 'aggregate':
      return aggregateKind(term.name, term.field);
    case 'related':
      return termKind(term.of);
  }
}

export function isNullable(term: Term): boolean {
  switch (term.kind) {
    case 'count':
      return false;
    case 'aggregate':
      return !AGGREGATES[term.name].zeroIfEmpty;
    case 'related':
      // No foreign key promises that a related row is there.
      return 'field' in term.of && term.of.kind !== 'aggregate' ? true : isNullable(term.of);
    default:
      return term.field.nullable;
  }
}
