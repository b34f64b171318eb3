import type pg from 'pg';
import { CHECKPOINT_TABLE, type CheckpointRow, COMMIT_CHANNEL, type FeedEntry } from '../model/tables.js';
import type { Entity } from '../model/types.js';
import { type CachePart, writeCacheParts } from './block-cache.js';
import { type TimeSpan, writeBlockTimes } from './block-times.js';
import { inTransaction } from './connection.js';
import { copy, copyJson } from './copy.js';
import { type BlockRef, writeRecent } from './recent-blocks.js';
import { type BlockChanges, type Change, codecOf, columnList } from './rows.js';
import { SERVED, type TableSet } from './table-set.js';

/** The most entries in one row of the feed. */
export const FEED_PART_ENTRIES = 10_000;

export interface Batch {
  blocks: BlockChanges[];
  times: TimeSpan[];
  cache: CachePart[];
  /** The blocks that a fork could undo or go back to, from the last batch's end on. */
  recent: BlockRef[];
  checkpoint: CheckpointRow;
  /** Whether it completes a large block, whose rows are already in an open transaction. */
  isBegun: boolean;
}

/** Writes the rows, their old versions, the change feed and the checkpoint in one transaction. */
export function commit(
  client: pg.Client,
  blocks: BlockChanges[],
  checkpoint: CheckpointRow,
  { times = [], cache = [], recent = [], isBegun }: Partial<Batch> = {},
): Promise<void> {
  const write = async (): Promise<void> => {
    await writeBlocks(client, SERVED, { blocks, times, cache });
    await writeRecent(client, recent, checkpoint);
    await writeCheckpoint(client, checkpoint);
  };
  return inTransaction(client, write, isBegun);
}

export async function writeBlocks(
  client: pg.Client,
  tables: TableSet,
  { blocks, times, cache }: Pick<Batch, 'blocks' | 'times' | 'cache'>,
): Promise<void> {
  const changes = blocks.flatMap((block) => block.changes);
  await writeRows(client, tables, changes);
  await copy(client, `${tables.feed} (block_number, part, hash, timestamp, changes)`, blocks, feedLines);
  await writeBlockTimes(client, tables.times, times);
  await writeCacheParts(client, tables.cache, cache);
}

export async function writeRows(client: pg.Client, tables: TableSet, changes: Change[]): Promise<void> {
  const byEntity = new Map<Entity, Change[]>();
  for (const change of changes) {
    const group = byEntity.get(change.entity);
    if (group) group.push(change);
    else byEntity.set(change.entity, [change]);
  }
  for (const [entity, group] of byEntity) await writeEntity(client, tables, entity, group);
}

async function writeEntity(client: pg.Client, tables: TableSet, entity: Entity, changes: Change[]): Promise<void> {
  const current = tables.current(entity);
  const columns = columnList(entity);
  const { text } = codecOf(entity);
  const newest = new Map<string, Change>();
  const replacedIds: string[] = [];
  for (const change of changes) {
    if (change.before.row && !newest.has(change.id)) replacedIds.push(change.id);
    newest.set(change.id, change);
  }
  if (replacedIds.length > 0) await client.query(`DELETE FROM ${current} WHERE id = ANY($1)`, [replacedIds]);
  await copy(client, `${current} (${columns}, _block)`, [...newest.values()], ({ after }) =>
    after.row ? `${text(after.row)}${after.block}\n` : '',
  );
  // A version that its own block replaced was never visible.
  const superseding = changes.filter(({ before, after }) => before.row && before.block < after.block);
  await copy(client, `${tables.history(entity)} (${columns}, _block, _until)`, superseding, ({ before, after }) =>
    before.row ? `${text(before.row)}${before.block}\t${after.block}\n` : '',
  );
}

function feedLines({ height, hash, timestamp, changes }: BlockChanges): string {
  let lines = '';
  for (let part = 0; part * FEED_PART_ENTRIES < changes.length; part++) {
    const entries = changes.slice(part * FEED_PART_ENTRIES, (part + 1) * FEED_PART_ENTRIES).map(feedEntry);
    lines += `${height}\t${part}\t${hash}\t${timestamp.toISOString()}\t${copyJson(entries)}\n`;
  }
  return lines;
}

function feedEntry({ entity, id, before, after }: Change): FeedEntry {
  if (!before.row) return [entity.name, id, 'INSERT'];
  return [entity.name, id, after.row ? 'UPDATE' : 'DELETE'];
}

export async function writeCheckpoint(client: pg.Client, checkpoint: CheckpointRow): Promise<void> {
  await client.query(`DELETE FROM ${CHECKPOINT_TABLE}; NOTIFY ${COMMIT_CHANNEL}`);
  await client.query(
    `INSERT INTO ${CHECKPOINT_TABLE} SELECT * FROM json_populate_record(NULL::${CHECKPOINT_TABLE}, $1)`,
    [JSON.stringify(checkpoint)],
  );
}
