import pg from 'pg';
import { loadModel } from '../../dist/src/model/parse.js';
import { currentTable, historyTable } from '../../dist/src/model/tables.js';

const LATEST = 2 ** 31 - 1;

/** Every row of every entity at a block, from Plaza's tables. */
export function plazaEntities(databaseUrl, { height = LATEST } = {}) {
  return entities(databaseUrl, (entity) => {
    const columns = entity.fields.map(({ column }) => `"${column}"`).join(', ');
    const current = `SELECT ${columns} FROM ${currentTable(entity)} WHERE _block <= ${height}`;
    const earlier = `SELECT ${columns} FROM ${historyTable(entity)} WHERE _block <= ${height} AND ${height} < _until`;
    return `(${entity.immutable ? current : `${current} UNION ALL ${earlier}`}) AS versions`;
  });
}

/** The same from SubQuery's. With history, each row there has a range of blocks. */
export function subqueryEntities(databaseUrl, { height = LATEST, historical = true, schema = 'app' } = {}) {
  const condition = historical ? `WHERE _block_range @> ${height}::bigint` : '';
  return entities(databaseUrl, ({ table }) => `${schema}.${table} ${condition}`);
}

async function entities(databaseUrl, sourceOf) {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  try {
    const all = {};
    for (const entity of loadModel().entities) {
      const sql = `SELECT ${entity.fields.map(selection).join(', ')} FROM ${sourceOf(entity)} ORDER BY id COLLATE "C"`;
      all[entity.name] = (await client.query(sql)).rows;
    }
    return all;
  } finally {
    await client.end();
  }
}

/** SubQuery keeps a time in UTC with no zone, and a list of strings as JSON, which the driver also reads as a list. */
function selection({ column, name, kind }) {
  return `${kind === 'date' ? `extract(epoch FROM "${column}")` : `"${column}"`} AS "${name}"`;
}
