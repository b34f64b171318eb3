import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { describeRecorded, indexRecording, readRecorded, sharedPath } from '../support/recordings.js';
import { BROKEN_OWNER_CHAINS, danglingRelations } from '../support/tables.js';
import { MISCOUNTED, sorted, throughTime } from '../mappings/nfts/queries.js';

const RECORDINGS = ['kitties-story', 'kitties-crowd', 'kitties-old-story', 'kitties-old-crowd'];
const liveKitties = (index) => throughTime(index, 'tokens', 'local_id, owner_id, price, dna, gender', 'NOT burned');

const storyOf = (name) => readFileSync(sharedPath(`chains/${name}/STORY.md`), 'utf8');
const itemOf = (storage, pattern) => Object.entries(storage).find(([item]) => pattern.test(item))[1];
const storedKitties = (storage) =>
  sorted(
    itemOf(storage, /\.Kitties$/).map(({ key, value: { owner, price, dna, gender } }) => [
      key[0],
      owner,
      price,
      dna,
      gender.type.toUpperCase(),
    ]),
  );

describeRecorded('the kitties recordings', () => {
  const indexes = {};
  beforeAll(async () => {
    for (const name of RECORDINGS) indexes[name] = await indexRecording(name);
  });

  /** A block's changes of owner, with the names and short ids of the story. */
  async function changesIn(name, block) {
    const cast = [...storyOf(name).matchAll(/^- ([\w-]+): `?(0x[0-9a-f]{64})/gm)];
    const who = (id) => cast.find(([, , key]) => key === id)?.[1] ?? id;
    const rows = await indexes[name].rows(
      `SELECT kind, left(local_id, 10) AS kitty, from_id, to_id, c.price FROM plaza.ownership_changes c
       JOIN plaza.tokens t ON t.id = token_id WHERE block_number = $1 ORDER BY c.id`,
      [block],
    );
    return rows.map((row) => [row.kind, row.kitty, who(row.from_id), who(row.to_id), row.price]);
  }

  it.each(RECORDINGS)('%s has the stored kitties and counter at every checkpoint', async (name) => {
    const kittiesAt = await liveKitties(indexes[name]);
    const birthsAt = await throughTime(indexes[name], 'collections', 'local_id, token_count + burned_count');
    const truth = Object.entries(readRecorded(name, 'truth.json'));
    expect(storedKitties(truth.at(-1)[1]).length).toBeGreaterThan(3);
    for (const [block, storage] of truth) {
      expect(kittiesAt(block), `block ${block}`).toEqual(storedKitties(storage));
      // The counter also counts the kitties that were overwritten.
      expect(birthsAt(block)).toEqual([[null, itemOf(storage, /\.(KittyCnt|CountForKitties)$/)[0].value]]);
    }
  });

  it.each(RECORDINGS)('%s has unbroken owner chains, with one row for each sale and gift', async (name) => {
    const { rows } = indexes[name];
    for (const faults of [BROKEN_OWNER_CHAINS, MISCOUNTED, danglingRelations()]) expect(await rows(faults)).toEqual([]);
    const times = (pattern) => storyOf(name).match(pattern)?.length ?? 0;
    const kinds = 'SELECT kind, count(*)::int FROM plaza.ownership_changes WHERE kind NOT IN ($1, $2) GROUP BY 1';
    expect(sorted(await rows(kinds, ['MINT', 'BURN']))).toEqual([
      ['SALE', times(/Kitties\.(Sold|Bought)/g)],
      ['TRANSFER', times(/Kitties\.Transferred/g) - times(/Kitties\.Sold/g)],
    ]);
    expect(await rows('SELECT id FROM plaza.activities WHERE NOT known')).toEqual([]);
  });

  it('records a sale at the price of its event, a free one and one above 64 bits included', async () => {
    expect(await changesIn('kitties-story', 7)).toEqual([
      ['TRANSFER', '0xa911f3e8', 'carol', 'alice', null],
      ['SALE', '0xdbc2048d', 'bob', 'dave', '0'],
    ]);
    expect(await changesIn('kitties-old-story', 9)).toEqual([['SALE', '0x204fce54', 'alice', 'bob', '15000000000000']]);
    expect(await changesIn('kitties-old-story', 12)).toEqual([
      ['SALE', '0x204fce54', 'carol', 'dave', '1180591620717411303424'],
      ['TRANSFER', '0x204fce54', 'dave', 'alice', null],
    ]);
  });

  it.each(RECORDINGS)('%s prices every sale at what the buyer paid', async (name) => {
    const unpaid = `SELECT id FROM plaza.ownership_changes c WHERE kind = 'SALE' AND price > 0 AND NOT EXISTS (
      SELECT FROM plaza.transfers t WHERE (t.block_number, t.from_id, t.to_id, t.amount, t.asset_id)
        = (c.block_number, c.to_id, c.from_id, c.price, c.price_asset_id))`;
    expect(await indexes[name].rows(unpaid)).toEqual([]);
  });

  it('mints a kitty that is bred with no event, also under sudo', async () => {
    expect(await changesIn('kitties-old-story', 14)).toEqual([['MINT', expect.any(String), null, 'alice', null]]);
    expect((await changesIn('kitties-old-story', 20)).filter(([kind]) => kind === 'MINT').map((row) => row[3])).toEqual(
      ['dave', 'alice'],
    );
  });

  it('burns the first of two kitties that share an id', async () => {
    expect(await changesIn('kitties-old-story', 17)).toEqual([
      ['MINT', '0x0ae576e9', null, 'carol', null],
      ['BURN', '0x0ae576e9', 'carol', null, null],
      ['MINT', '0x0ae576e9', null, 'carol', null],
    ]);
  });

  it.each([
    [77, 'carol'],
    [98, 'ivan'],
  ])("burns another account's kitty that breeding overwrites in block %i", async (block, breeder) => {
    const changes = await changesIn('kitties-old-crowd', block);
    const position = changes.findIndex(([kind]) => kind === 'BURN');
    const [, kitty, loser] = changes[position];
    expect(loser).not.toBe(breeder);
    expect(changes[position + 1]).toEqual(['MINT', kitty, null, breeder, null]);
  });

  it.each([
    ['kitties-crowd', 76],
    ['kitties-old-crowd', 76],
  ])('%s has the same kitties and later history when started from block %i', async (name, from) => {
    const { rows } = await indexRecording(name, { from });
    const kittiesAt = await liveKitties({ rows });
    const truth = readRecorded(name, 'truth.json');
    for (const block of [75, 150]) expect(kittiesAt(block)).toEqual(storedKitties(truth[block]));
    const history = `SELECT c.id, kind, local_id, from_id, to_id, c.price FROM plaza.ownership_changes c
      JOIN plaza.tokens t ON t.id = token_id WHERE block_number >= $1 ORDER BY c.id`;
    expect(await rows(history, [from])).toEqual(await indexes[name].rows(history, [from]));
    const earlier = 'SELECT DISTINCT kind FROM plaza.ownership_changes WHERE block_number < $1';
    expect(await rows(earlier, [from])).toEqual([{ kind: 'SNAPSHOT' }]);
  });
});
