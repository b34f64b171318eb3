import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { record, replay, tablesOf } from '../cli/recordings.js';
import { indexChain } from '../support/indexing.js';
import { migratingChain, MIGRATION } from '../support/kreivo/upgrades.js';
import { entitiesChanged } from '../support/silent-changes.js';
import { allTables } from '../support/tables.js';
import { expectAgreement, verify } from '../verify/verifying.js';

const { first, last } = MIGRATION;
const STATE = ['Balance', 'Community', 'Proposal'];

describe('a multi-block migration', () => {
  let node;
  beforeAll(async () => {
    node = await migratingChain().serve();
  });
  afterAll(() => node?.close());

  it('writes no state until its last block, where the index equals storage', async () => {
    const index = await indexChain(node.endpoint, { to: last });
    expect(await entitiesChanged({ height: first }, index)).toEqual(['Account', 'Activity', 'Runtime', 'Transfer']);
    for (let height = first + 1; height < last; height++)
      expect(await entitiesChanged({ height }, index)).toEqual(['Activity', 'Transfer']);
    expect(await entitiesChanged({ height: last }, index)).toEqual(['Activity', 'Balance', 'Transfer']);
    expectAgreement(await verify(node.endpoint, index.databaseUrl), STATE);
    expect(index.logs.filter(({ level }) => level === 'warn')).toEqual([]);
  });

  it('leaves the same tables when the indexer is restarted in each of its blocks', async () => {
    let pieces;
    for (let to = first - 2; to <= last + 2; to++)
      pieces = await indexChain(node.endpoint, { to, databaseUrl: pieces?.databaseUrl });
    expectAgreement(await verify(node.endpoint, pieces.databaseUrl), STATE);
    expect(await allTables(pieces)).toEqual(await allTables(await indexChain(node.endpoint)));
  });

  it('is refused by verify in the first and the last block inside it', async () => {
    let databaseUrl;
    for (const to of [first, last - 1]) {
      ({ databaseUrl } = await indexChain(node.endpoint, { databaseUrl, to }));
      await expect(verify(node.endpoint, databaseUrl)).rejects.toMatchObject({
        name: 'UserError',
        message: expect.stringMatching(`Block ${to} is in the middle of a multi-block migration[^]*UpgradeCompleted`),
      });
    }
  });

  it('can be recorded from its middle', async () => {
    const { folder, range } = await record(node.endpoint, { from: first + 2, to: last + 2 });
    const expected = await tablesOf(node.endpoint, range);
    expect(expected['plaza."proposals"'].length).toBeGreaterThan(0);
    expect(await tablesOf(await replay(folder), range)).toEqual(expected);
  });
});
