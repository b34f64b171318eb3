import { describe, expect, it, onTestFinished } from 'vitest';
import { migrateDatabase } from '../../src/store/database.js';
import { openWriter } from '../../src/store/writer.js';
import { query } from '../support/indexing.js';
import { createDatabase } from '../support/postgres.js';
import { seeded } from '../support/random.js';

const TEXTS = [null, '', 'tab\there', 'line\nbreak\r', '\\N', '\\.', "'; DROP TABLE plaza.tokens; --", '"{,}"', '🌎 ñ'];

const stamp = (height) => ({ height, hash: `0x${height}`, timestamp: new Date(height * 1000) });
const checkpoint = (height) => ({
  ...{
    genesis_hash: '0x0',
    chain: 'Test',
    spec_name: 'test',
    pallets: null,
    indexer_version: '0',
    updated_at: new Date(),
  },
  ...{ start_height: 0, height, hash: `0x${height}`, target_height: height, unknown_events: 0 },
  ...{ finalized_height: height, generation: 0 },
});
const token = (id, fields = {}) => ({
  id,
  collectionId: 'c',
  localId: id,
  supply: 1n,
  locked: false,
  burned: false,
  ...fields,
});
const brief = (row) => row && [row.id, row.ownerId ?? null, row.price?.toString() ?? null, row.metadata ?? null];
const byId = (rows) => rows.sort((a, b) => (a.id < b.id ? -1 : 1));

async function open(cachedRows, url) {
  url ??= await createDatabase();
  await migrateDatabase(url);
  const writer = await openWriter(url, { cachedRows });
  onTestFinished(() => writer.close());
  const commit = (blocks, checkpoint) => writer.commit({ blocks, checkpoint });
  return { url, writer: { ...writer, commit }, store: writer.store };
}

describe('the store', () => {
  it.each([1, 2, 3, 4])('agrees with a plain map, now and at every earlier block (seed %i)', async (seed) => {
    const { below, pick } = seeded(seed);
    const { url, writer, store } = await open(seed % 2 ? 3 : 1000);
    const [model, states] = [new Map(), []];
    let [blocks, committing] = [[], Promise.resolve()];
    for (let height = 0; height < 60; height++) {
      store.beginBlock(height);
      for (let step = below(8); step > 0; step--) {
        const [id, ownerId] = [`t${below(20)}`, pick([null, 'a', 'b'])];
        const row = below(5) && token(id, { ownerId, price: pick([null, 1n, 2n ** 127n]), metadata: pick(TEXTS) });
        await (row ? store.set('Token', id, row) : store.remove('Token', id));
        if (row) model.set(id, row);
        else model.delete(id);

        const other = `t${below(22)}`;
        expect(brief(await store.get('Token', other))).toEqual(brief(model.get(other)));
        const [operator, limit, offset] = [pick(['=', '!=', 'in', '!in']), 1 + below(6), below(3)];
        const found = await store.getByFields(
          'Token',
          [['ownerId', operator, operator.endsWith('in') ? [ownerId] : ownerId]],
          { limit, offset },
        );
        const expected = byId([...model.values()]).filter(
          (kept) => (kept.ownerId === ownerId) !== operator.startsWith('!'),
        );
        expect(found.map(brief)).toEqual(expected.slice(offset, offset + limit).map(brief));
      }
      blocks.push(store.takeBlock(stamp(height)));
      states.push(byId([...model.values()]).map(brief));
      if (below(4) && height < 59) continue;
      await committing;
      store.trim();
      const changes = blocks.flatMap((block) => block.changes);
      // Not awaited: the next blocks read while this batch commits.
      committing = writer.commit(blocks, checkpoint(height)).then(() => store.noteWritten(changes));
      blocks = [];
    }
    await committing;

    const columns = 'id, owner_id AS "ownerId", price, metadata, _block';
    const versions = await query(
      url,
      `SELECT ${columns}, 99 AS _until FROM plaza.tokens UNION ALL SELECT ${columns}, _until FROM plaza_history.tokens`,
    );
    const stateAt = (height) =>
      byId(versions.filter(({ _block, _until }) => _block <= height && height < _until)).map(brief);
    expect(states.map((_, height) => stateAt(height))).toEqual(states);

    const feed = await query(url, 'SELECT changes FROM plaza_internal.feed ORDER BY block_number');
    const differences = states.map((state, height) => {
      const [before, after] = [states[height - 1] ?? [], state].map(
        (rows) => new Map(rows.map((row) => [row[0], JSON.stringify(row)])),
      );
      const changed = [...new Set([...before.keys(), ...after.keys()])].filter(
        (id) => before.get(id) !== after.get(id),
      );
      return changed
        .map((id) => ['Token', id, !before.has(id) ? 'INSERT' : after.has(id) ? 'UPDATE' : 'DELETE'])
        .sort();
    });
    expect(feed.map(({ changes }) => changes.sort())).toEqual(differences.filter(({ length }) => length > 0));
  });

  it('keeps awkward text intact in JSON and in lists', async () => {
    const { url, writer, store } = await open();
    const accounts = TEXTS.slice(1);
    const fields = { accounts, fields: { TEXTS } };
    await store.set('Activity', 'a', {
      id: 'a',
      pallet: 'P',
      name: 'E',
      known: true,
      blockNumber: 0,
      timestamp: new Date(0),
      ...fields,
    });
    await writer.commit([store.takeBlock(stamp(0))], checkpoint(0));
    expect(await query(url, 'SELECT accounts, fields FROM plaza.activities')).toEqual([fields]);
  });

  it('commits rows, feed and checkpoint together or not at all', async () => {
    const { url, writer, store } = await open();
    await store.set('Token', 'a', token('a'));
    await writer.commit([store.takeBlock(stamp(0))], checkpoint(0));
    store.beginBlock(1);
    await store.set('Token', 'a', token('a', { burned: true }));
    await expect(writer.commit([store.takeBlock(stamp(1))], { ...checkpoint(1), hash: null })).rejects.toThrow(
      /null value/,
    );
    const counts = `SELECT (SELECT height FROM plaza_internal.checkpoint), (SELECT burned FROM plaza.tokens),
      (SELECT count(*)::int FROM plaza_internal.feed) AS feed, (SELECT count(*)::int FROM plaza_history.tokens) AS versions`;
    expect(await query(url, counts)).toEqual([{ height: 0, burned: false, feed: 1, versions: 0 }]);
  });

  it('refuses a lookup that SubQuery would', async () => {
    const { store } = await open();
    await expect(store.getByField('Token', 'metadata', 'x', { limit: 1 })).rejects.toThrow(
      'Token.metadata is not an indexed field',
    );
  });
});
