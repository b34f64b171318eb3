import { isDeepStrictEqual } from 'node:util';
import type { Entity, FieldKind } from '../model/types.js';
import { COPY_VALUE } from './copy-text.js';
import type { Row } from './rows.js';

/** What is done to every row of an entity. */
export interface RowShape {
  /** A copy with exactly the entity's fields. */
  copy: (row: object, id: string) => Row;
  same: (a: Row, b: Row) => boolean;
  /** The fields in the text format of COPY, each followed by a tab. */
  text: (row: Row) => string;
}

type Build = (same: typeof sameValue, formats: Record<FieldKind, unknown>) => RowShape;

const shapes = new WeakMap<Entity, RowShape>();

/** Each entity gets functions that name its fields. A loop over the fields of any entity is several times slower. */
export function shapeOf(entity: Entity): RowShape {
  let shape = shapes.get(entity);
  if (!shape) shapes.set(entity, (shape = compile(entity)));
  return shape;
}

/** An absent value is null. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (a === undefined || a === null) return b === undefined || b === null;
  return a === b || (typeof a === 'object' && isDeepStrictEqual(a, b));
}

function compile(entity: Entity): RowShape {
  const fields = entity.fields.map(({ name, kind }) => ({ name: JSON.stringify(name), kind }));
  const copies = fields.slice(1).map(({ name }) => `${name}: row[${name}]`);
  const comparisons = fields.map(({ name }) => `(a[${name}] === b[${name}] || same(a[${name}], b[${name}]))`);
  const texts = fields.map(({ name, kind }) => `(row[${name}] == null ? '\\\\N' : formats.${kind}(row[${name}]))`);
  const source = `return {
    copy: (row, id) => ({ id, ${copies.join(', ')} }),
    same: (a, b) => ${comparisons.join(' && ')},
    text: (row) => [${texts.join(', ')}, ''].join('\\t'),
  };`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the source holds only schema.graphql's names, quoted.
  return (new Function('same', 'formats', source) as Build)(sameValue, COPY_VALUE);
}
