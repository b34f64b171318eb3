import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Runtime } from '../../src/chain/runtime/runtime.js';
import { RuntimeMapping } from '../../src/mappings/runtime-mapping.js';
import { indexedHistory, indexedState } from '../chain/legacy/indexed.js';
import { indexChain } from '../support/indexing.js';
import { describeRecorded, indexRecording, readRecorded, serveRecording, sharedPath } from '../support/recordings.js';
import { BROKEN_OWNER_CHAINS, danglingRelations } from '../support/tables.js';

function stateIn(storage) {
  const count = (item) => Number(storage[`Nft.${item}`][0]?.value ?? 0);
  const items = storage['Nft.TokenById'].map(({ key, value }) => [key[0], value.owner, value.meta]).sort();
  return { total: count('Total'), burned: count('Burned'), items, holdings: items.map(([id, to]) => [id, to, '1']) };
}

const lastOf = (name) => Object.values(readRecorded(name, 'truth.json')).at(-1);

describeRecorded('the rework of pallet-commodities', () => {
  test.each(['commodities-story', 'commodities-crowd'])('%s matches storage at every checkpoint', async (name) => {
    const node = await serveRecording(name);
    let index;
    try {
      for (const [to, storage] of Object.entries(readRecorded(name, 'truth.json'))) {
        index = await indexChain(node.url, { to: Number(to), databaseUrl: index?.databaseUrl });
        expect(await indexedState(index), `block ${to}`).toEqual(stateIn(storage));
        const counts = await index.rows('SELECT account_id, count(*) FROM plaza.holdings GROUP BY 1');
        expect(counts.map((row) => [row.account_id, row.count]).sort()).toEqual(
          storage['Nft.TotalOfAccount'].flatMap(({ key, value }) => (value === '0' ? [] : [[key[0], value]])).sort(),
        );
      }
      expect(await index.rows(BROKEN_OWNER_CHAINS)).toEqual([]);
      expect(await index.rows(danglingRelations())).toEqual([]);
      expect(await index.rows("SELECT id FROM plaza.ownership_changes WHERE kind = 'SNAPSHOT'")).toEqual([]);
      expect(await index.rows('SELECT id FROM plaza.activities WHERE NOT known')).toEqual([]);
      const { total, burned } = stateIn(lastOf(name));
      expect((await indexedHistory(index)).filter(([, , kind]) => kind === 'MINT')).toHaveLength(total + burned);
    } finally {
      await node.close();
    }
  });

  test('a later start reaches the same state', async () => {
    const index = await indexRecording('commodities-crowd', { from: 76 });
    expect(await indexedState(index)).toEqual(stateIn(lastOf('commodities-crowd')));
    const atStart = stateIn(readRecorded('commodities-crowd', 'truth.json')[75]).items;
    expect((await indexedHistory(index)).filter(([, , kind]) => kind === 'SNAPSHOT').sort()).toEqual(
      atStart.map(([id, owner]) => [75, id, 'SNAPSHOT', null, owner]),
    );
  });

  test('info is also text where it can be, and is kept for an item that was burned in its first block', async () => {
    const { rows } = await indexRecording('commodities-story');
    const hex = (text) => `0x${Buffer.from(text).toString('hex')}`;
    const tokens = await rows('SELECT metadata, metadata_raw, burned FROM plaza.tokens ORDER BY id');
    expect(tokens.map((token) => Object.values(token))).toEqual([
      ['first', hex('first'), true],
      [null, null, false],
      [null, '0x00fffe', false],
      ['', '0x', false],
      ['short-lived', hex('short-lived'), true],
      ['scheduled', hex('scheduled'), false],
    ]);
  });

  test('every event of the pallet has a rule that fits', () => {
    const metadata = readFileSync(sharedPath('chains/commodities-story/metadata-107.scale'));
    const runtime = new Runtime({ specName: 'solar-node', specVersion: 107 }, metadata);
    const mapping = new RuntimeMapping(runtime, undefined);
    const routes = Object.keys(runtime.pallet('Nft').events).map((name) => mapping.route({ pallet: 'Nft', name }, 1));
    expect(routes.map(({ activity }) => activity)).toEqual(['known', 'known', 'known']);
  });
});
