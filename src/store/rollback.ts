import type pg from 'pg';
import {
  ABANDONED_TABLE,
  BLOCK_TIMES_TABLE,
  currentTable,
  FEED_TABLE,
  historyTable,
  KEPT_TABLE,
} from '../model/tables.js';
import type { CheckpointRow, FeedEntry } from '../model/tables.js';
import type { Entity, Model } from '../model/types.js';
import { forgetTimesAfter } from './block-times.js';
import { inTransaction, writeCheckpoint } from './commit.js';
import { writeRecent } from './recent-blocks.js';
import { columnList, fromDatabase } from './rows.js';
import type { Row, Version } from './rows.js';

/** The rows of one entity that a rollback touched, and those of them that existed before. */
export interface Undone {
  entity: Entity;
  ids: string[];
  restored: (Version & { row: Row })[];
}

/** Undoes every block after the checkpoint's. The feed names the rows, so no table is scanned. */
export function rollBack(client: pg.Client, model: Model, checkpoint: CheckpointRow): Promise<Undone[]> {
  const { height } = checkpoint;
  return inTransaction(client, async () => {
    const touched = await abandonBlocks(client, height);
    const undone: Undone[] = [];
    for (const entity of model.entities) {
      const ids = [...(touched.get(entity.name) ?? [])];
      if (ids.length > 0) undone.push({ entity, ids, restored: await restore(client, entity, ids, height) });
    }
    await client.query(`DELETE FROM ${KEPT_TABLE} WHERE block_number > $1`, [height]);
    await forgetTimesAfter(client, BLOCK_TIMES_TABLE, height);
    await writeRecent(client, [], checkpoint);
    await writeCheckpoint(client, checkpoint);
    return undone;
  });
}

/** Takes the blocks out of the feed, and returns the ids that they changed, by entity. */
async function abandonBlocks(client: pg.Client, height: number): Promise<Map<string, Set<string>>> {
  // An older branch may have grown from a block that is now abandoned itself.
  await client.query(`UPDATE ${ABANDONED_TABLE} SET reverted_to = $1 WHERE reverted_to > $1`, [height]);
  const { rows } = await client.query<{ changes: FeedEntry[] }>(
    `WITH gone AS (DELETE FROM ${FEED_TABLE} WHERE block_number > $1 RETURNING *), noted AS (
      INSERT INTO ${ABANDONED_TABLE} (hash, block_number, reverted_to) SELECT hash, block_number, $1 FROM gone WHERE part = 0
      ON CONFLICT (hash) DO UPDATE SET reverted_to = $1
    ) SELECT changes FROM gone`,
    [height],
  );
  const touched = new Map<string, Set<string>>();
  for (const [entity, id] of rows.flatMap(({ changes }) => changes))
    touched.set(entity, (touched.get(entity) ?? new Set<string>()).add(id));
  return touched;
}

async function restore(client: pg.Client, entity: Entity, ids: string[], height: number): Promise<Undone['restored']> {
  const [current, history, columns] = [currentTable(entity), historyTable(entity), columnList(entity)];
  await client.query(`DELETE FROM ${current} WHERE id = ANY($1)`, [ids]);
  if (entity.immutable) return [];
  await client.query(`DELETE FROM ${history} WHERE id = ANY($1) AND _block > $2`, [ids, height]);
  const { rows } = await client.query<Record<string, unknown>>(
    `WITH revived AS (
      DELETE FROM ${history} WHERE ctid = ANY(ARRAY(
        SELECT newest.ctid FROM unnest($1::text[]) AS touched (id), LATERAL (
          SELECT ctid, _until FROM ${history} version WHERE version.id = touched.id ORDER BY _block DESC LIMIT 1
        ) newest WHERE _until > $2
      )) RETURNING *
    ) INSERT INTO ${current} (${columns}, _block) SELECT ${columns}, _block FROM revived RETURNING *`,
    [ids, height],
  );
  return rows.map((record) => fromDatabase(entity, record));
}
