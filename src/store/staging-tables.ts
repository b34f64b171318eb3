import type pg from 'pg';
import { loadModel } from '../model/parse.js';
import type { Entity } from '../model/types.js';
import { deleteTimesAfter } from './block-times.js';
import { SERVED, type TableSet } from './table-set.js';

const SCHEMA = 'plaza_rebuild';

/** The tables that a reindex fills. */
export const STAGING: TableSet = {
  current: ({ table }) => `${SCHEMA}."current_${table}"`,
  history: ({ table }) => `${SCHEMA}."history_${table}"`,
  schema: SCHEMA,
  feed: `${SCHEMA}.feed`,
  times: `${SCHEMA}.block_times`,
  cache: `${SCHEMA}.kept_blocks`,
};

/** A row that changed counts in both. */
export interface RowCounts {
  removed: number;
  added: number;
}

interface TablePair {
  served: string;
  staging: string;
  key: string[];
  /** Expressions that can be compared, once a table's alias is put before them. */
  compared: string[];
  /** Whether the mappings look rows up in it by their fields. */
  needsIndexes?: boolean;
}

const FEED: TablePair = {
  served: SERVED.feed,
  staging: STAGING.feed,
  key: ['block_number', 'part'],
  compared: ['hash', 'timestamp', 'changes::text'],
};

/** Unlogged, so that replicas and backups are spared them. */
export async function createStagingTables(client: pg.Client): Promise<void> {
  const keyed = [...entityPairs(), FEED].map(({ served, staging, key, needsIndexes }) => {
    const indexes = needsIndexes ? ' INCLUDING INDEXES' : `, PRIMARY KEY (${key.join()})`;
    return `CREATE UNLOGGED TABLE ${staging} (LIKE ${served}${indexes});`;
  });
  await client.query(`DROP SCHEMA IF EXISTS ${SCHEMA} CASCADE; CREATE SCHEMA ${SCHEMA}; ${keyed.join('')}
    CREATE UNLOGGED TABLE ${STAGING.times} (LIKE ${SERVED.times});
    CREATE UNLOGGED TABLE ${STAGING.cache} (LIKE ${SERVED.cache} INCLUDING STORAGE)`);
}

/**
 * Makes the served rows equal the staged ones, writing only those that differ. If none does, a feed that tells of the
 * same changes in another order is left as it is, since cursors count its entries.
 */
export async function adoptRows(client: pg.Client): Promise<RowCounts> {
  const counts = { removed: 0, added: 0 };
  for (const pair of entityPairs()) await adopt(client, pair, counts);
  if (counts.removed + counts.added > 0 || (await feedsDiffer(client))) await adopt(client, FEED, counts);
  return counts;
}

/** Times do not depend on the mappings. Only those that were read from a node are staged, from some block to the last. */
export async function adoptTimes(client: pg.Client): Promise<void> {
  const query = `SELECT min(first_block) AS first FROM ${STAGING.times}`;
  const { rows } = await client.query<{ first: number | null }>(query);
  const firstRead = rows[0]?.first ?? null;
  if (firstRead === null) return;
  await deleteTimesAfter(client, SERVED.times, firstRead - 1);
  await client.query(`INSERT INTO ${SERVED.times} SELECT * FROM ${STAGING.times}`);
}

/** A block's staged parts replace its served ones from the same number on. */
export async function adoptCache(client: pg.Client): Promise<void> {
  await client.query(`DELETE FROM ${SERVED.cache} old USING ${STAGING.cache} new
      WHERE old.block_number = new.block_number AND old.part >= new.part;
    INSERT INTO ${SERVED.cache} SELECT * FROM ${STAGING.cache}`);
}

async function adopt(
  client: pg.Client,
  { served, staging, key, compared }: TablePair,
  counts: RowCounts,
): Promise<void> {
  const sameKey = key.map((column) => `old.${column} = new.${column}`).join(' AND ');
  const rowOf = (alias: string): string => compared.map((column) => `${alias}.${column}`).join();
  await client.query(`ANALYZE ${staging}`);
  const removed = await client.query(`DELETE FROM ${served} old WHERE NOT EXISTS (
    SELECT FROM ${staging} new WHERE ${sameKey} AND (${rowOf('old')}) IS NOT DISTINCT FROM (${rowOf('new')}))`);
  const added = await client.query(`INSERT INTO ${served} SELECT * FROM ${staging} new
    WHERE NOT EXISTS (SELECT FROM ${served} old WHERE ${sameKey})`);
  counts.removed += removed.rowCount ?? 0;
  counts.added += added.rowCount ?? 0;
}

/** Compares each block's entries by the sum of their hashes, to which their order makes no difference. */
async function feedsDiffer(client: pg.Client): Promise<boolean> {
  const sums = (feed: string): string => `SELECT block_number, hash, timestamp, sum(hashtextextended(entry::text, 0))
    FROM ${feed}, json_array_elements(changes) entry GROUP BY block_number, hash, timestamp`;
  const { rowCount } = await client.query(`SELECT FROM (${sums(SERVED.feed)} UNION ALL ${sums(STAGING.feed)}) both_feeds
    GROUP BY block_number, hash, timestamp, sum HAVING count(*) = 1 LIMIT 1`);
  return rowCount === 1;
}

function entityPairs(): TablePair[] {
  return loadModel().entities.flatMap(pairsOf);
}

function pairsOf(entity: Entity): TablePair[] {
  const compared = [...entity.fields.map(({ column }) => `"${column}"`), '_block'];
  const current = { served: SERVED.current(entity), staging: STAGING.current(entity), key: ['id'], compared };
  if (entity.immutable) return [current];
  const history = { served: SERVED.history(entity), staging: STAGING.history(entity), key: ['id', '_block'] };
  return [
    { ...current, needsIndexes: true },
    { ...history, compared: [...compared, '_until'] },
  ];
}
