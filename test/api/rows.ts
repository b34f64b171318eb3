import { loadModel } from '../../src/model/parse.js';
import { CHECKPOINT_TABLE, currentTable } from '../../src/model/tables.js';
import type { Field } from '../../src/model/types.js';
import { runSql } from '../support/postgres.js';

export const model = loadModel();

/** A value of the field's type, in the form that the API must return it. */
export function sample(field: Field) {
  return {
    string: `${field.name} 'é😀"\\`,
    int: -field.name.length,
    bigint: '340282366920938463463374607431768211455',
    float: 0.5,
    boolean: true,
    date: '2024-05-01T12:00:06.001Z',
    enum: model.enums.find(({ name }) => name === field.enumName)?.values.at(-1)?.name,
    json: { type: field.name, value: [1, null, '18446744073709551615'] },
    strings: ['a,b', '{"}', 'NULL'],
  }[field.kind];
}

/** A row by column name. A required field that it leaves out gets a sample. */
export function record(entity, row: Record<string, unknown>) {
  return Object.fromEntries(entity.fields.map((f) => [f.column, row[f.name] ?? (f.nullable ? null : sample(f))]));
}

export async function insert(url: string, name: string, rows: Record<string, unknown>[]) {
  const entity = model.entities.find((candidate) => candidate.name === name)!;
  const records = rows.map((row) => ({ _block: 1, ...record(entity, row) }));
  const table = currentTable(entity);
  const sql = `INSERT INTO ${table} SELECT * FROM jsonb_populate_recordset(NULL::${table}, $1)`;
  await runSql(url, sql, [JSON.stringify(records)]);
}

export async function insertCheckpoint(url: string) {
  const row = {
    genesis_hash: '0xab',
    chain: 'Kreivo',
    spec_name: 'kreivo-parachain',
    start_height: 3,
    height: 120,
    hash: '0xcd',
    finalized_height: 120,
    target_height: 150,
    unknown_events: 2,
    indexer_version: '0.0.7',
    updated_at: '2024-05-01T12:00:06.001Z',
  };
  const places = Object.keys(row).map((_, index) => `$${index + 1}`);
  const sql = `INSERT INTO ${CHECKPOINT_TABLE} (${Object.keys(row).join()}) VALUES (${places.join()})`;
  await runSql(url, sql, Object.values(row));
}

export const range = (length: number) => Array.from({ length }, (_, index) => index);
export const padded = (index: number) => String(index).padStart(5, '0');
export const account = (index: number) => `0x${String(index).padStart(64, '0')}`;
export const idsOf = (page: { nodes: { id: string }[] }) => page.nodes.map(({ id }) => id);
