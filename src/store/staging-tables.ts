import type pg from 'pg';
import { loadModel } from '../model/parse.js';
import type { Entity } from '../model/types.js';
import { forgetTimesAfter } from './block-times.js';
import { SERVED } from './table-set.js';
import type { TableSet } from './table-set.js';

export const STAGING_SCHEMA = 'plaza_rebuild';
export const STAGING: TableSet = {
  current: ({ table }) => `${STAGING_SCHEMA}."current_${table}"`,
  history: ({ table }) => `${STAGING_SCHEMA}."history_${table}"`,
  feed: `${STAGING_SCHEMA}.feed`,
  times: `${STAGING_SCHEMA}.block_times`,
  kept: `${STAGING_SCHEMA}.kept_blocks`,
};

interface TablePair {
  served: string;
  staging: string;
  key: string[];
  /** Expressions that can be compared, once a table's alias is put before them. */
  compared: string[];
  /** Whether the mappings look rows up in it, by any field or only by id. */
  lookups?: 'fields' | 'id';
}

/** Unlogged, so that replicas and backups are spared them. */
export async function createTables(client: pg.Client): Promise<void> {
  const tables = tablePairs().map(({ served, staging, lookups }) => {
    const indexes = lookups === 'fields' ? ' INCLUDING INDEXES' : lookups === 'id' ? ', PRIMARY KEY (id)' : '';
    return `CREATE UNLOGGED TABLE ${staging} (LIKE ${served} INCLUDING DEFAULTS${indexes});`;
  });
  await client.query(`DROP SCHEMA IF EXISTS ${STAGING_SCHEMA} CASCADE; CREATE SCHEMA ${STAGING_SCHEMA}; ${tables.join('')}
    CREATE UNLOGGED TABLE ${STAGING.times} (LIKE ${SERVED.times});
    CREATE UNLOGGED TABLE ${STAGING.kept} (LIKE ${SERVED.kept} INCLUDING DEFAULTS INCLUDING STORAGE)`);
}

/** Makes the served rows equal those staging, writing only the ones that differ. Returns how many went and came. */
export async function adoptRows(client: pg.Client): Promise<{ removed: number; added: number }> {
  const run = async (sql: string): Promise<number> => (await client.query(sql)).rowCount ?? 0;
  const counts = { removed: 0, added: 0 };
  for (const { served, staging, key, compared } of tablePairs()) {
    const sameKey = key.map((column) => `old.${column} = new.${column}`).join(' AND ');
    const [oldRow, newRow] = ['old', 'new'].map((alias) => compared.map((column) => `${alias}.${column}`).join());
    await run(`ANALYZE ${staging}`);
    counts.removed += await run(`DELETE FROM ${served} old WHERE NOT EXISTS (
          SELECT FROM ${staging} new WHERE ${sameKey} AND (${oldRow}) IS NOT DISTINCT FROM (${newRow}))`);
    counts.added += await run(`INSERT INTO ${served} SELECT * FROM ${staging} new
          WHERE NOT EXISTS (SELECT FROM ${served} old WHERE ${sameKey})`);
  }
  return counts;
}

/** Times do not depend on the mappings. The rebuild has only those that it read from a node, from some block to its last. */
export async function adoptTimes(client: pg.Client, lastHeight: number): Promise<void> {
  const { rows } = await client.query<{ first: number | null }>(
    `SELECT min(first_block) AS first FROM ${STAGING.times}`,
  );
  const firstRead = rows[0]?.first ?? lastHeight + 1;
  await forgetTimesAfter(client, SERVED.times, firstRead - 1);
  await client.query(`INSERT INTO ${SERVED.times} SELECT * FROM ${STAGING.times}`);
}

function tablePairs(): TablePair[] {
  const pairsOf = (entity: Entity): TablePair[] => {
    const compared = [...entity.fields.map(({ column }) => `"${column}"`), '_block'];
    const current = { served: SERVED.current(entity), staging: STAGING.current(entity), key: ['id'], compared };
    if (entity.immutable) return [{ ...current, lookups: 'id' }];
    const history = { served: SERVED.history(entity), staging: STAGING.history(entity), key: ['id', '_block'] };
    return [
      { ...current, lookups: 'fields' },
      { ...history, compared: [...compared, '_until'] },
    ];
  };
  const feed = {
    served: SERVED.feed,
    staging: STAGING.feed,
    key: ['block_number', 'part'],
    compared: ['hash', 'timestamp', 'changes::text'],
  };
  return [...loadModel().entities.flatMap(pairsOf), feed];
}
