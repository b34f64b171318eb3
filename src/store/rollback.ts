import type pg from 'pg';
import { ABANDONED_TABLE, type CheckpointRow, type FeedEntry } from '../model/tables.js';
import type { Entity, Model } from '../model/types.js';
import { deleteTimesAfter } from './block-times.js';
import { writeCheckpoint } from './commit.js';
import { inTransaction } from './connection.js';
import { writeRecent } from './recent-blocks.js';
import { columnList, fromDatabase, type Row, type StoredVersion } from './rows.js';
import { SERVED } from './table-set.js';

/** Some rows of one entity that a rollback took away, and the older versions that it put back. */
export interface Undone {
  entity: Entity;
  removed: string[];
  restored: StoredVersion[];
}

type OnUndone = (undone: Undone) => void;

const TAKE_NEXT_PART = `DELETE FROM ${SERVED.feed} WHERE (block_number, part) = (
  SELECT block_number, part FROM ${SERVED.feed} WHERE block_number > $1 ORDER BY block_number, part LIMIT 1
) RETURNING changes`;

/** Undoes every block after the checkpoint's, in one transaction. */
export function rollBack(
  client: pg.Client,
  model: Model,
  checkpoint: CheckpointRow,
  onUndone?: OnUndone,
): Promise<void> {
  return inTransaction(client, async () => {
    await undoBlocksAfter(client, model, checkpoint.height, onUndone);
    await writeRecent(client, [], checkpoint);
    await writeCheckpoint(client, checkpoint);
  });
}

/** The feed names the rows, so no table is scanned, and one part of it is in memory at a time. */
export async function undoBlocksAfter(
  client: pg.Client,
  model: Model,
  height: number,
  onUndone?: OnUndone,
): Promise<void> {
  await noteAbandoned(client, height);
  for (;;) {
    const { rows } = await client.query<{ changes: FeedEntry[] }>(TAKE_NEXT_PART, [height]);
    const [part] = rows;
    if (!part) break;
    for (const entity of model.entities) {
      const ids = part.changes.filter(([name]) => name === entity.name).map(([, id]) => id);
      if (ids.length === 0) continue;
      const undone = await restore(client, entity, ids, height);
      onUndone?.(undone);
    }
  }
  await client.query(`DELETE FROM ${SERVED.cache} WHERE block_number > $1`, [height]);
  await deleteTimesAfter(client, SERVED.times, height);
}

async function noteAbandoned(client: pg.Client, height: number): Promise<void> {
  // An older branch may have grown from a block that is now abandoned itself.
  await client.query(`UPDATE ${ABANDONED_TABLE} SET reverted_to = $1 WHERE reverted_to > $1`, [height]);
  await client.query(
    `INSERT INTO ${ABANDONED_TABLE} (hash, block_number, reverted_to)
    SELECT hash, block_number, $1::integer FROM ${SERVED.feed} WHERE block_number > $1 AND part = 0
    ON CONFLICT (hash) DO UPDATE SET reverted_to = $1`,
    [height],
  );
}

/** Gives these rows the versions that they had at `height`. It leaves alone one that an earlier part has restored. */
async function restore(client: pg.Client, entity: Entity, ids: string[], height: number): Promise<Undone> {
  const current = SERVED.current(entity);
  const history = SERVED.history(entity);
  const columns = columnList(entity);
  const values = [ids, height];
  // The sum keeps PostgreSQL from the index on the block, whose statistics may know nothing of a large one.
  const areLater = 'id = ANY($1) AND _block + 0 > $2';
  const deleted = await client.query<Row>(`DELETE FROM ${current} WHERE ${areLater} RETURNING id`, values);
  const removed = deleted.rows.map(({ id }) => id);
  if (entity.immutable) return { entity, removed, restored: [] };
  await client.query(`DELETE FROM ${history} WHERE id = ANY($1) AND _block > $2`, values);
  const revived = await client.query<Row>(
    `WITH revived AS (
      DELETE FROM ${history} WHERE ctid = ANY(ARRAY(
        SELECT newest.ctid FROM unnest($1::text[]) AS touched (id), LATERAL (
          SELECT ctid, _until FROM ${history} version WHERE version.id = touched.id ORDER BY _block DESC LIMIT 1
        ) newest WHERE _until > $2
      )) RETURNING *
    ) INSERT INTO ${current} (${columns}, _block) SELECT ${columns}, _block FROM revived RETURNING *`,
    values,
  );
  return { entity, removed, restored: revived.rows.map((record) => fromDatabase(entity, record)) };
}
