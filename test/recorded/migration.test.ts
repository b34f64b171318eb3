// In kreivo-upgrades, spec 136 migrates its storage from block 375 to block 379.
import { afterAll, beforeAll, expect, it } from 'vitest';
import { indexChain } from '../support/indexing.js';
import { describeRecorded, serveRecording } from '../support/recordings.js';
import { allTables } from '../support/tables.js';

const [FIRST, LAST] = [375, 379];

describeRecorded("Kreivo's multi-block migration", () => {
  let node;
  beforeAll(async () => {
    node = await serveRecording('kreivo-upgrades');
  });
  afterAll(() => node?.close());

  it('leaves the same tables when the indexer is restarted in each of its blocks', async () => {
    const range = { from: FIRST - 2, to: LAST + 2 };
    let pieces;
    for (let to = range.from; to <= range.to; to++)
      pieces = await indexChain(node.url, { from: range.from, to, databaseUrl: pieces?.databaseUrl });
    const whole = await indexChain(node.url, range);
    expect(whole.logs.filter(({ level }) => level === 'warn')).toEqual([]);
    expect(await allTables(pieces)).toEqual(await allTables(whole));
  });
});
