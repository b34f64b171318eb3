import pg from 'pg';
import { loadModel } from '../../dist/src/model/parse.js';
import { currentTable } from '../../dist/src/model/tables.js';

/** Every current row of every entity, from Plaza's tables. */
export const plazaEntities = (databaseUrl) => entities(databaseUrl, (entity) => currentTable(entity));

/** The same from SubQuery's. With history, the current rows are those whose range of blocks has no end. */
export const subqueryEntities = (databaseUrl, { historical = true, schema = 'app' } = {}) =>
  entities(databaseUrl, ({ table }) => `${schema}.${table}${historical ? ' WHERE upper_inf(_block_range)' : ''}`);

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
