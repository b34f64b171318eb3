import { expect, onTestFinished, test, vi } from 'vitest';
import { Batcher } from '../../src/indexer/batcher.js';
import { firstCheckpoint } from '../../src/indexer/plan.js';
import { SyncState } from '../../src/indexer/sync-state.js';
import { openWriter } from '../../src/store/writer.js';
import { put } from '../api/subscriptions/chain.js';
import { checkpointOf, keptLogs, tablesOf } from '../indexer/following.js';
import { migratedDatabase, runSql } from '../support/postgres.js';
import { seeded } from '../support/random.js';

const RUNTIME = { version: { specName: 'test', specVersion: 1 } };
const SUPPORT = { specName: 'test', specVersion: 1, newestChecked: null, unmappedEvents: [] };

const token = (id, fields = {}) => put('Token', { id, collectionId: 'c', ...fields }).row;
const ids = (count) => Array.from({ length: count }, (_, n) => `t${String(n).padStart(5, '0')}`);
const brief = (row) => row && [row.id, row.ownerId ?? null, row.price ?? null];

async function all(pages) {
  const rows = [];
  for await (const page of pages) rows.push(...page);
  return rows;
}

/** The real batcher over the real store, with blocks whose mapping is a function of the store. */
async function openIndex(options = {}, url = undefined) {
  url ??= await migratedDatabase();
  const writer = await openWriter(url, options);
  onTestFinished(writer.close);
  const checkpoint = writer.checkpoint ?? firstCheckpoint({ genesisHash: '0x0', name: 'Test' }, {});
  const state = new SyncState(checkpoint, writer.recent);
  const signal = new AbortController().signal;
  const batcher = new Batcher(writer, state, { logger: keptLogs().logger, signal, ...options });
  function add(apply) {
    const height = state.checkpoint().height + 1;
    const block = { height, timestamp: new Date(height * 1000), runtime: RUNTIME };
    const mapped = { block, recognised: [], unknownEvents: [], support: SUPPORT, apply };
    return batcher.apply([{ height, hash: `0x${height}`, mapped }], false);
  }
  async function revertTo(height) {
    await batcher.flush();
    state.goBack(await writer.rollBack({ ...state.checkpoint(), height, hash: `0x${height}` }));
    batcher.restart();
  }
  return { url, writer, add, revertTo, flush: () => batcher.flush() };
}

/** Plays seeded blocks and forks, and checks every read against a plain map. Only `walks` makes the paged reads. */
async function play(seed, options, walks) {
  const { below, pick } = seeded(seed);
  const index = await openIndex(options);
  const names = [...ids(14), 'tab\t"quote" \\ ñ'];
  const states = [];
  let model = new Map();
  const modelRows = (isWanted) => [...model.values()].filter(isWanted).sort((a, b) => (a.id < b.id ? -1 : 1));

  function write(store) {
    const id = pick(names);
    const fresh = below(4) ? token(id, { ownerId: pick([null, 'a', 'b']), price: pick([null, 1n]) }) : undefined;
    const row = below(3) ? fresh : states.at(-1)?.get(id);
    if (row) model.set(id, row);
    else model.delete(id);
    return row ? store.set('Token', id, row) : store.remove('Token', id);
  }

  async function lookUp(store) {
    const id = pick(names);
    const ownerId = pick([null, 'a', 'b', 'nobody']);
    const limit = pick([2, Infinity, Infinity]);
    const filters = [['ownerId', '=', ownerId], ...pick([[], [['collectionId', '=', 'c']]])];
    const [row, owned] = await Promise.all([store.get('Token', id), store.getByFields('Token', filters, { limit })]);
    expect(brief(row)).toEqual(brief(model.get(id)));
    const expected = modelRows((other) => other.ownerId === ownerId).slice(0, limit);
    expect(owned.map(brief)).toEqual(expected.map(brief));
  }

  async function walk(store) {
    const marked = names.filter(() => below(2));
    if (!walks) return;
    const owned = await all(store.pages('Token', [['ownerId', '=', 'a']]));
    expect(owned.map(brief)).toEqual(modelRows(({ ownerId }) => ownerId === 'a').map(brief));
    await store.mark('Token', marked.slice(0, 3));
    await store.mark('Token', marked.slice(3));
    const unmarked = await all(store.unmarked('Token'));
    expect(unmarked.map(brief)).toEqual(modelRows(({ id }) => !marked.includes(id)).map(brief));
  }

  for (let round = 0; round < 40; round++) {
    await index.add(async (store) => {
      for (let step = pick([0, 2, 5, 30]); step > 0; step--) {
        await write(store);
        if (below(4) === 0) await store.set('Transfer', `${round}-${step}`, put('Transfer', {}).row);
        await Promise.all([lookUp(store), lookUp(store)]);
        if (below(25) === 0) await walk(store);
      }
    });
    states.push(new Map(model));
    if (states.length < 4 || below(6)) continue;
    states.length -= 1 + below(3);
    model = new Map(states.at(-1));
    await index.revertTo(states.length - 1);
  }
  await index.flush();
  const tables = await tablesOf(index.url);
  expect(tables['plaza."tokens"'].map(({ id }) => id)).toEqual(modelRows(() => true).map(({ id }) => id));
  return {
    ...tables,
    feedText: await runSql(index.url, 'SELECT changes::text FROM plaza_internal.feed ORDER BY block_number'),
  };
}

test.each([
  [1, { spillRows: 1, cachedRows: 1, blocksPerCommit: 1 }],
  [2, { spillRows: 3, cachedRows: 2, blocksPerCommit: 4 }],
  [3, { spillRows: 6, cachedRows: 1000, blocksPerCommit: 3 }],
  [4, { spillRows: 4, cachedRows: 5, blocksPerCommit: 100 }],
])(
  'seed %i: blocks that spill, with %o, leave the tables, history and feed of blocks in memory',
  async (seed, sizes) => {
    const inMemory = await play(seed, {}, false);
    expect(inMemory['plaza_history."tokens"'].length).toBeGreaterThan(20);
    expect(await play(seed, sizes, true)).toEqual(inMemory);
  },
);

test('writes that start together are all kept while the block spills', async () => {
  const { url, add } = await openIndex({ spillRows: 3, cachedRows: 2 });
  const setAll = (store, price) => Promise.all(ids(40).map((id) => store.set('Token', id, token(id, { price }))));
  await add((store) => setAll(store, 1n));
  await add(async (store) => {
    await setAll(store, 2n);
    await setAll(store, 3n);
  });
  const versions = (table) => runSql(url, `SELECT price, _block, count(*)::int FROM ${table} GROUP BY 1, 2`);
  expect(await versions('plaza.tokens')).toEqual([{ price: '3', _block: 1, count: 40 }]);
  expect(await versions('plaza_history.tokens')).toEqual([{ price: '1', _block: 0, count: 40 }]);
});

test.each([
  ['a failure', () => Promise.reject(new Error('no such row')), /no such row/],
  ['a row that PostgreSQL refuses', (store) => store.set('Token', 'bad', {}), /Cannot write block 2 .*null value/],
  ['an abort', (_, stopping) => stopping.abort(), /abort/],
])('after %s, nothing of a large block is left, and the blocks before it are', async (_, interrupt, message) => {
  const stopping = new AbortController();
  const { url, add, flush } = await openIndex({ spillRows: 5, blocksPerCommit: 100, signal: stopping.signal });
  await add((store) => store.set('Token', 'first', token('first')));
  await add((store) => store.set('Token', 'second', token('second')));
  const tokens = () => runSql(url, 'SELECT id, _block FROM plaza.tokens ORDER BY id');
  let seenMeanwhile;
  const large = add(async (store) => {
    await store.remove('Token', 'first');
    for (const id of ids(20)) await store.set('Token', id, token(id));
    seenMeanwhile = await tokens();
    await interrupt(store, stopping);
  });
  await expect(large).rejects.toThrow(message);
  await flush();
  const earlier = [
    { id: 'first', _block: 0 },
    { id: 'second', _block: 1 },
  ];
  expect(seenMeanwhile).toEqual(earlier);
  expect(await tokens()).toEqual(earlier);
  expect(await checkpointOf(url)).toMatchObject({ height: 1 });
  const idle = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND state LIKE 'idle in transaction%'";
  expect(await runSql(url, idle)).toEqual([]);
});

test('a block of 23,000 rows takes three parts of the feed, a pass that changes none writes nothing, and a fork undoes it', async () => {
  const names = ids(23_000);
  const first = await openIndex();
  const { url } = first;
  await first.add(async () => {});
  await first.add(async (store) => {
    for (const id of names) await store.set('Token', id, token(id, { ownerId: `owner of ${id}` }));
  });
  await first.writer.close();
  const feed = () => runSql(url, 'SELECT block_number, part, hash, changes FROM plaza_internal.feed ORDER BY 1, 2');
  const parts = [names.slice(0, 10_000), names.slice(10_000, 20_000), names.slice(20_000)].map((some, part) => ({
    block_number: 1,
    part,
    hash: '0x1',
    changes: some.map((id) => ['Token', id, 'INSERT']),
  }));
  expect(await feed()).toEqual(parts);

  const { writer, add, revertTo } = await openIndex({ cachedRows: 4000 }, url);
  const writers = 'SELECT DISTINCT xmin::text FROM plaza.tokens';
  const writersBefore = await runSql(url, writers);
  const query = vi.spyOn(writer.client, 'query');
  await add(async (store) => {
    const owned = (owner) => store.getByFields('Token', [['ownerId', '=', owner]], { limit: Infinity });
    const lookUp = (id) => Promise.all([store.get('Token', id), store.get('Token', `${id}?`), owned(`heir of ${id}`)]);
    for (let start = 0; start < names.length; start += 1000) {
      const page = names.slice(start, start + 1000);
      await Promise.all(page.map(lookUp));
      for (const id of page) {
        const [row, absent, inherited] = await lookUp(id);
        if (absent || inherited.length > 0) throw new Error(`found what ${id} does not have`);
        await store.set('Token', id, row);
      }
      await store.mark('Token', page);
    }
    expect(await all(store.unmarked('Token'))).toEqual([]);
  });
  expect(query.mock.calls.length)
    .toBeGreaterThan(23)
    .toBeLessThan(23 * 5);
  expect(await runSql(url, writers)).toEqual(writersBefore);
  expect(await feed()).toEqual(parts);

  await add(async (store) => {
    for await (const page of store.pages('Token', [['collectionId', '=', 'c']]))
      for (const row of page) await store.set('Token', row.id, { ...row, burned: true });
  });
  const burned = 'SELECT burned, _block, count(*)::int FROM plaza.tokens GROUP BY 1, 2';
  expect(await runSql(url, burned)).toEqual([{ burned: true, _block: 3, count: 23_000 }]);
  await revertTo(2);
  expect(await runSql(url, burned)).toEqual([{ burned: false, _block: 1, count: 23_000 }]);
  expect(await runSql(url, 'TABLE plaza_history.tokens')).toEqual([]);
  expect(await feed()).toEqual(parts);
});
