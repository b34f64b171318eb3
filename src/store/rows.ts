import { isDeepStrictEqual } from 'node:util';
import type { Entity, FieldKind } from '../model/types.js';
import { COPY_VALUE } from './copy.js';

export type Row = { id: string } & Record<string, unknown>;

/** A row as a block left it. `row` is absent when the row does not exist. */
export interface Version {
  row: Row | undefined;
  block: number;
  /** Whether the database has yet to get it. */
  isDirty: boolean;
}

export type StoredVersion = Version & { row: Row };

export const ABSENT: Version = { row: undefined, block: -1, isDirty: false };

/** A write of a row. In an ordinary block there is one for each row, however often the block wrote it. */
export interface Change {
  entity: Entity;
  id: string;
  before: Version;
  after: Version;
}

export interface BlockStamp {
  height: number;
  hash: string;
  timestamp: Date;
}

export interface BlockChanges extends BlockStamp {
  changes: Change[];
}

export function columnList(entity: Entity): string {
  return entity.fields.map((field) => `"${field.column}"`).join(', ');
}

export function fromDatabase(entity: Entity, record: Record<string, unknown>): StoredVersion {
  const row: Row = { id: record.id as string };
  for (const { name, column, kind } of entity.fields) {
    const value = record[column];
    row[name] = kind === 'bigint' && value !== null ? BigInt(value as string) : value;
  }
  return { row: codecOf(entity).copy(row, row.id), block: record._block as number, isDirty: false };
}

/** What is done to every row of an entity. */
export interface RowCodec {
  /** A copy with exactly the entity's fields. */
  copy: (row: object, id: string) => Row;
  same: (a: Row, b: Row) => boolean;
  /** The fields in the text format of COPY, each followed by a tab. */
  text: (row: Row) => string;
}

type Build = (same: typeof sameValue, formats: Record<FieldKind, unknown>) => RowCodec;

const codecs = new WeakMap<Entity, RowCodec>();

/** Each entity gets functions that name its fields. A loop over the fields of any entity is several times slower. */
export function codecOf(entity: Entity): RowCodec {
  const codec = codecs.get(entity) ?? compile(entity);
  codecs.set(entity, codec);
  return codec;
}

/** An absent value is null. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (a === undefined || a === null) return b === undefined || b === null;
  return a === b || (typeof a === 'object' && isDeepStrictEqual(a, b));
}

function compile(entity: Entity): RowCodec {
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
