import type { Entity, FieldsExpression, Store } from '@subql/types-core';

/** What the mappings need of a store: SubQuery's own calls, and three more for tables of any size. */
export interface RowStore extends Pick<Store, 'get' | 'getByFields' | 'set' | 'remove'> {
  /** The matching rows in the order of their ids, a page at a time. Rows may be written between pages. */
  pages<T extends Entity>(entity: string, filter: FieldsExpression<T>[]): AsyncIterable<T[]>;
  /** Notes rows that the chain's storage still has. */
  mark(entity: string, ids: string[]): Promise<void>;
  /** The rows that were not marked, as `pages` gives them. The entity's marks are then forgotten. */
  unmarked<T extends Entity>(entity: string): AsyncIterable<T[]>;
}
