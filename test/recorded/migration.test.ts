// In kreivo-upgrades, spec 136 migrates its storage from block 375 to block 379.
import { afterAll, beforeAll, expect, it } from 'vitest';
import { record, replay, tablesOf } from '../cli/recordings.js';
import { indexChain } from '../support/indexing.js';
import { describeRecorded, serveRecording } from '../support/recordings.js';
import { allTables } from '../support/tables.js';

const [FIRST, LAST] = [375, 379];

describeRecorded('a multi-block migration', () => {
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

  it('can be recorded from its middle', async () => {
    const { folder, range } = await record(node.url, { from: FIRST + 2, to: LAST + 2 });
    const expected = await tablesOf(node.url, range);
    expect(expected['plaza."proposals"'].length).toBeGreaterThan(0);
    expect(await tablesOf(await replay(folder), range)).toEqual(expected);
  });
});
