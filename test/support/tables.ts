import pg from 'pg';
import { loadModel } from '../../src/model/parse.js';
import { BLOCK_TIMES_TABLE, currentTable, FEED_TABLE, historyTable } from '../../src/model/tables.js';

/** A row for each block, since where a span ends also depends on the batches. */
export const TIME_OF_EACH_BLOCK = `SELECT height, timestamp, relay_block
  FROM ${BLOCK_TIMES_TABLE}, generate_series(first_block, last_block) AS height ORDER BY height`;

/** Every row of every table that the blocks alone decide. */
export async function allTables({ databaseUrl }) {
  const names = loadModel().entities.flatMap((entity) =>
    entity.immutable ? [currentTable(entity)] : [currentTable(entity), historyTable(entity)],
  );
  const client = new pg.Client(databaseUrl);
  await client.connect();
  const statements = [
    `TABLE ${FEED_TABLE} ORDER BY block_number, part`,
    TIME_OF_EACH_BLOCK,
    ...names.map((name) => `TABLE ${name} ORDER BY id, _block`),
  ];
  const results = await client.query(statements.join(';')).finally(() => client.end());
  return Object.fromEntries(['feed', 'times', ...names].map((name, i) => [name, results[i].rows]));
}

/** The rows of a table that break a token's chain of owners: none, in a sound index. */
export const BROKEN_OWNER_CHAINS = `
  SELECT c.id FROM (
    SELECT *, lag(to_id) OVER history AS owner_before, row_number() OVER history AS position, lead(id) OVER history AS next
    FROM plaza.ownership_changes WINDOW history AS (PARTITION BY token_id ORDER BY id)
  ) c JOIN plaza.tokens t ON t.id = c.token_id
  WHERE c.from_id IS DISTINCT FROM c.owner_before
     OR (c.position = 1) <> (c.kind = 'MINT')
     OR (c.next IS NULL AND (c.to_id IS DISTINCT FROM t.owner_id OR t.burned <> (c.kind = 'BURN')))
  UNION ALL SELECT id FROM plaza.tokens t WHERE NOT EXISTS (SELECT FROM plaza.ownership_changes WHERE token_id = t.id)`;

/** One query for each relation, giving the ids that point at no row. */
export function danglingRelations() {
  const { entities } = loadModel();
  const tableOf = (name) => currentTable(entities.find((entity) => entity.name === name));
  return entities
    .flatMap((entity) =>
      entity.fields
        .filter((field) => field.relation)
        .map(
          ({ name, column, relation }) =>
            `SELECT '${entity.name}.${name}' AS field, id FROM ${currentTable(entity)} r WHERE "${column}" IS NOT NULL
             AND NOT EXISTS (SELECT FROM ${tableOf(relation.target)} WHERE id = r."${column}")`,
        ),
    )
    .join(' UNION ALL ');
}
