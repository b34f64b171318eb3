import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { CHECKPOINT_TABLE, COMMIT_CHANNEL, currentTable, FEED_TABLE, historyTable } from '../model/tables.js';
import type { CheckpointRow } from '../model/tables.js';
import type { Entity } from '../model/types.js';
import type { BlockChanges, Change } from './entity-store.js';
import { columnList, copyFields, copyText } from './rows.js';

const COPY_CHUNK_CHARACTERS = 256 * 1024;

/** Writes the rows, their old versions, the change feed and the checkpoint in one transaction. */
export function commit(client: pg.Client, blocks: BlockChanges[], checkpoint: CheckpointRow): Promise<void> {
  return inTransaction(client, async () => {
    for (const [entity, changes] of byEntity(blocks)) await writeEntity(client, entity, changes);
    await copy(client, `${FEED_TABLE} (block_number, hash, timestamp, changes)`, blocks, feedLine);
    await writeCheckpoint(client, checkpoint);
  });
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

async function writeEntity(client: pg.Client, entity: Entity, changes: Change[]): Promise<void> {
  const newest = new Map<string, Change>();
  const replacedIds: string[] = [];
  for (const change of changes) {
    if (change.before.row && !newest.has(change.id)) replacedIds.push(change.id);
    newest.set(change.id, change);
  }
  if (replacedIds.length > 0)
    await client.query(`DELETE FROM ${currentTable(entity)} WHERE id = ANY($1)`, [replacedIds]);
  await copy(client, `${currentTable(entity)} (${columnList(entity)}, _block)`, [...newest.values()], ({ after }) =>
    after.row ? `${copyFields(entity, after.row)}${after.block}\n` : '',
  );
  const superseded = changes.filter(({ before }) => before.row);
  await copy(
    client,
    `${historyTable(entity)} (${columnList(entity)}, _block, _until)`,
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

async function copy<T>(client: pg.Client, target: string, items: T[], lineOf: (item: T) => string): Promise<void> {
  if (items.length === 0) return;
  function* chunks(): Generator<string> {
    let chunk = '';
    for (const item of items) {
      chunk += lineOf(item);
      if (chunk.length < COPY_CHUNK_CHARACTERS) continue;
      yield chunk;
      chunk = '';
    }
    if (chunk) yield chunk;
  }
  await pipeline(Readable.from(chunks()), client.query(copyFrom(`COPY ${target} FROM STDIN`)));
}

export async function writeCheckpoint(client: pg.Client, checkpoint: CheckpointRow): Promise<void> {
  await client.query(`DELETE FROM ${CHECKPOINT_TABLE}; NOTIFY ${COMMIT_CHANNEL}`);
  await client.query(
    `INSERT INTO ${CHECKPOINT_TABLE} SELECT * FROM json_populate_record(NULL::${CHECKPOINT_TABLE}, $1)`,
    [JSON.stringify(checkpoint)],
  );
}
