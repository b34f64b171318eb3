import type pg from 'pg';
import { CHECKPOINT_TABLE, COMMIT_CHANNEL } from '../model/tables.js';
import type { CheckpointRow } from '../model/tables.js';
import type { Entity } from '../model/types.js';
import { writeBlockTimes } from './block-times.js';
import type { BlockTime } from './block-times.js';
import { copy, copyText } from './copy.js';
import { SERVED } from './table-set.js';
import type { TableSet } from './table-set.js';
import type { BlockChanges, Change } from './entity-store.js';
import { writeKept } from './kept-blocks.js';
import type { KeptBlock } from './kept-blocks.js';
import { writeRecent } from './recent-blocks.js';
import type { BlockRef } from './recent-blocks.js';
import { columnList, copyFields } from './rows.js';

export interface Batch {
  blocks: BlockChanges[];
  times: BlockTime[];
  kept: KeptBlock[];
  /** The blocks that a fork could undo or go back to, from the last batch's end on. */
  recent: BlockRef[];
  checkpoint: CheckpointRow;
}

/** Writes the rows, their old versions, the change feed and the checkpoint in one transaction. */
export function commit(
  client: pg.Client,
  blocks: BlockChanges[],
  checkpoint: CheckpointRow,
  { times = [], kept = [], recent = [] }: Partial<Batch> = {},
): Promise<void> {
  return inTransaction(client, async () => {
    await writeBlocks(client, SERVED, { blocks, times, kept });
    await writeRecent(client, recent, checkpoint);
    await writeCheckpoint(client, checkpoint);
  });
}

export async function writeBlocks(
  client: pg.Client,
  to: TableSet,
  { blocks, times, kept }: Pick<Batch, 'blocks' | 'times' | 'kept'>,
): Promise<void> {
  for (const [entity, changes] of byEntity(blocks)) await writeEntity(client, to, entity, changes);
  await copy(client, `${to.feed} (block_number, hash, timestamp, changes)`, blocks, feedLine);
  await writeBlockTimes(client, to.times, times);
  await writeKept(client, to.kept, kept);
}

export async function inTransaction<T>(client: pg.Client, work: () => Promise<T>): Promise<T> {
  await client.query('BEGIN');
  try {
    const result = await work();
    await client.query('COMMIT');
    return result;
  } catch (error) {
    await client.query('ROLLBACK').catch(() => undefined);
    throw error;
  }
}

function byEntity(blocks: BlockChanges[]): Map<Entity, Change[]> {
  const groups = new Map<Entity, Change[]>();
  for (const { changes } of blocks) {
    for (const change of changes) {
      const group = groups.get(change.entity);
      if (group) group.push(change);
      else groups.set(change.entity, [change]);
    }
  }
  return groups;
}

async function writeEntity(client: pg.Client, to: TableSet, entity: Entity, changes: Change[]): Promise<void> {
  const newest = new Map<string, Change>();
  const replacedIds: string[] = [];
  for (const change of changes) {
    if (change.before.row && !newest.has(change.id)) replacedIds.push(change.id);
    newest.set(change.id, change);
  }
  if (replacedIds.length > 0) await client.query(`DELETE FROM ${to.current(entity)} WHERE id = ANY($1)`, [replacedIds]);
  await copy(client, `${to.current(entity)} (${columnList(entity)}, _block)`, [...newest.values()], ({ after }) =>
    after.row ? `${copyFields(entity, after.row)}${after.block}\n` : '',
  );
  const superseded = changes.filter(({ before }) => before.row);
  await copy(
    client,
    `${to.history(entity)} (${columnList(entity)}, _block, _until)`,
    superseded,
    ({ before, after }) => (before.row ? `${copyFields(entity, before.row)}${before.block}\t${after.block}\n` : ''),
  );
}

function feedLine({ height, hash, timestamp, changes }: BlockChanges): string {
  const entries = changes.map(({ entity, id, before, after }) => {
    const kind = !before.row ? 'INSERT' : after.row ? 'UPDATE' : 'DELETE';
    return [entity.name, id, kind];
  });
  return `${height}\t${hash}\t${timestamp.toISOString()}\t${copyText(JSON.stringify(entries))}\n`;
}

export async function writeCheckpoint(client: pg.Client, checkpoint: CheckpointRow): Promise<void> {
  await client.query(`DELETE FROM ${CHECKPOINT_TABLE}; NOTIFY ${COMMIT_CHANNEL}`);
  await client.query(
    `INSERT INTO ${CHECKPOINT_TABLE} SELECT * FROM json_populate_record(NULL::${CHECKPOINT_TABLE}, $1)`,
    [JSON.stringify(checkpoint)],
  );
}
