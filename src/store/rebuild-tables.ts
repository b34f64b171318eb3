import type pg from 'pg';
import { loadModel } from '../model/parse.js';
import type { Entity } from '../model/types.js';
import { forgetTimesAfter } from './block-times.js';
import { SERVED } from './destination.js';
import type { Destination } from './destination.js';

export const REBUILD_SCHEMA = 'plaza_rebuild';
export const ASIDE: Destination = {
  current: ({ table }) => `${REBUILD_SCHEMA}."current_${table}"`,
  history: ({ table }) => `${REBUILD_SCHEMA}."history_${table}"`,
  feed: `${REBUILD_SCHEMA}.feed`,
  times: `${REBUILD_SCHEMA}.block_times`,
  kept: `${REBUILD_SCHEMA}.kept_blocks`,
};

interface TablePair {
  served: string;
  aside: string;
  key: string[];
  /** Expressions that can be compared, once a table's alias is put before them. */
  compared: string[];
  /** Whether the mappings look rows up in it, by any field or only by id. */
  lookups?: 'fields' | 'id';
}

/** Unlogged, so that replicas and backups are spared them. */
export async function createTables(client: pg.Client): Promise<void> {
  const tables = tablePairs().map(({ served, aside, lookups }) => {
    const indexes = lookups === 'fields' ? ' INCLUDING INDEXES' : lookups === 'id' ? ', PRIMARY KEY (id)' : '';
    return `CREATE UNLOGGED TABLE ${aside} (LIKE ${served} INCLUDING DEFAULTS${indexes});`;
  });
  await client.query(`DROP SCHEMA IF EXISTS ${REBUILD_SCHEMA} CASCADE; CREATE SCHEMA ${REBUILD_SCHEMA}; ${tables.join('')}
    CREATE UNLOGGED TABLE ${ASIDE.times} (LIKE ${SERVED.times});
    CREATE UNLOGGED TABLE ${ASIDE.kept} (LIKE ${SERVED.kept} INCLUDING DEFAULTS INCLUDING STORAGE)`);
}

/** Makes the served rows equal those aside, writing only the ones that differ. Returns how many went and came. */
export async function adoptRows(client: pg.Client): Promise<{ removed: number; added: number }> {
  const run = async (sql: string): Promise<number> => (await client.query(sql)).rowCount ?? 0;
  const counts = { removed: 0, added: 0 };
  for (const { served, aside, key, compared } of tablePairs()) {
    const sameKey = key.map((column) => `old.${column} = new.${column}`).join(' AND ');
    const [oldRow, newRow] = ['old', 'new'].map((alias) => compared.map((column) => `${alias}.${column}`).join());
    await run(`ANALYZE ${aside}`);
    counts.removed += await run(`DELETE FROM ${served} old WHERE NOT EXISTS (
          SELECT FROM ${aside} new WHERE ${sameKey} AND (${oldRow}) IS NOT DISTINCT FROM (${newRow}))`);
    counts.added += await run(`INSERT INTO ${served} SELECT * FROM ${aside} new
          WHERE NOT EXISTS (SELECT FROM ${served} old WHERE ${sameKey})`);
  }
  return counts;
}

/** Times do not depend on the mappings. The rebuild has only those that it read from a node, from some block to its last. */
export async function adoptTimes(client: pg.Client, lastHeight: number): Promise<void> {
  const { rows } = await client.query<{ first: number | null }>(`SELECT min(first_block) AS first FROM ${ASIDE.times}`);
  const firstRead = rows[0]?.first ?? lastHeight + 1;
  await forgetTimesAfter(client, SERVED.times, firstRead - 1);
  await client.query(`INSERT INTO ${SERVED.times} SELECT * FROM ${ASIDE.times}`);
}

function tablePairs(): TablePair[] {
  const pairsOf = (entity: Entity): TablePair[] => {
    const compared = [...entity.fields.map(({ column }) => `"${column}"`), '_block'];
    const current = { served: SERVED.current(entity), aside: ASIDE.current(entity), key: ['id'], compared };
    if (entity.immutable) return [{ ...current, lookups: 'id' }];
    const history = { served: SERVED.history(entity), aside: ASIDE.history(entity), key: ['id', '_block'] };
    return [
      { ...current, lookups: 'fields' },
      { ...history, compared: [...compared, '_until'] },
    ];
  };
  const feed = {
    served: SERVED.feed,
    aside: ASIDE.feed,
    key: ['block_number', 'part'],
    compared: ['hash', 'timestamp', 'changes::text'],
  };
  return [...loadModel().entities.flatMap(pairsOf), feed];
}
