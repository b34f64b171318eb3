import { expect, test } from 'vitest';
import { openWriter } from '../../src/store/writer.js';
import { put, TestChain } from '../api/subscriptions/chain.js';
import { migratedDatabase, runSql } from '../support/postgres.js';

const indexesOf = async (url) =>
  (await runSql(url, "SELECT indexdef FROM pg_indexes WHERE schemaname LIKE 'plaza%' ORDER BY 1")).map(Object.values);

/** Commits one block of many transfers, far from the head, as a writer that then stops. */
async function backfill(url, height, completes = false) {
  const writer = await openWriter(url);
  writer.store.beginBlock(height);
  for (let n = 0; n < 2500; n++) {
    const { entity, id, row } = put('Transfer', { id: `${height}-${n}` });
    await writer.store.set(entity, id, row);
  }
  const blocks = [writer.store.takeBlock({ height, hash: `0x${height}`, timestamp: new Date() })];
  const chain = Object.assign(new TestChain(url), { blocks: Array(height + 1).fill(blocks[0]), finalized: height });
  await writer.commit({ blocks, checkpoint: { ...chain.checkpoint(), target_height: 1000 } });
  if (completes) await writer.completeIndexes();
  await writer.close();
}

test('indexes that a first backfill puts off come back after a restart, and are never dropped again', async () => {
  const url = await migratedDatabase();
  const all = await indexesOf(url);
  await backfill(url, 0);
  const left = (await indexesOf(url)).flat();
  const putOff = all.flat().filter((definition) => !left.includes(definition));
  expect(putOff).not.toEqual([]);
  for (const definition of putOff) expect(definition).toMatch(/^CREATE INDEX \w+ ON plaza\.transfers /);

  await backfill(url, 1, true);
  expect(await indexesOf(url)).toEqual(all);
  await backfill(url, 2);
  expect(await indexesOf(url)).toEqual(all);
});
