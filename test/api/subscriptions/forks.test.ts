import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Feed } from '../../../src/api/subscriptions/feed.js';
import { Renderer } from '../../../src/api/subscriptions/renderer.js';
import { account, range } from '../rows.js';
import { migratedDatabase } from '../../support/postgres.js';
import { seeded } from '../../support/random.js';
import { TestChain, put, remove } from './chain.js';
import { serveWithSockets } from './clients.js';

const CHANGES = `subscription ($after: Cursor, $from: Int, $finalized: Boolean, $account: [String!]) {
  changes(after: $after, fromBlock: $from, finalized: $finalized, account: $account, progress: true) {
    cursor kind id blockNumber token { metadata } } }`;
const token = (id) => [put('Token', { id })];
const brief = (messages) => messages.map(({ kind, id, blockNumber }) => `${id || kind} ${blockNumber}`).join(', ');

async function open(tuning = {}, start = 0) {
  const chain = new TestChain(await migratedDatabase(), start);
  const api = await serveWithSockets(chain.url, { tuning });
  onTestFinished(() => Promise.all([api.close(), chain.close()]));
  const follow = (variables) => api.subscribe(CHANGES, variables);
  const caughtUp = async (live, field?) => brief(await live.takeUpTo(await api.cursor(field)));
  return { chain, api, follow, caughtUp };
}

test('a fork reaches live, filtered, typed and resuming subscribers, and never a finalized one', async () => {
  const { chain, api, follow, caughtUp } = await open();
  await chain.add([], token('a'), [], token('b'), token('c'));
  await chain.finalize(1);
  const [all, final] = [follow({ from: 0 }), follow({ from: 0, finalized: true })];
  const typed = api.subscribe(
    'subscription { paymentChanged(kind: INSERT, fromBlock: 5, progress: true) { cursor kind blockNumber node { id } } }',
  );
  const subquery = api.subscribe(
    'subscription { votes(fromBlock: 5, progress: true) { id mutation_type _entity { id } } }',
  );
  expect(await caughtUp(all)).toBe('a 1, b 3, c 4');
  await Promise.all([typed.take(1), subquery.take(1)]);
  const abandoned = await api.cursor();

  await chain.revertTo(2);
  const [revert] = await all.takeUpTo(await api.cursor());
  expect(revert).toEqual({ kind: 'REVERT', blockNumber: 2, cursor: await api.cursor(), id: null, token: null });
  expect(await typed.take(1)).toEqual([{ kind: 'REVERT', blockNumber: 2, cursor: revert.cursor, node: null }]);
  expect(await subquery.take(1)).toEqual([{ id: '', mutation_type: 'REVERT', _entity: null }]);

  await chain.add(token('d'));
  expect(await caughtUp(follow({ after: abandoned }))).toBe('REVERT 2, d 3');
  expect(await caughtUp(follow({ after: revert.cursor }))).toBe('d 3');
  expect(await caughtUp(final, 'finalizedCursor')).toBe('a 1');

  await chain.add([]);
  await chain.finalize();
  expect(await caughtUp(final, 'finalizedCursor')).toBe('d 3');
  expect(await follow({ after: abandoned, finalized: true }).error()).toEqual({
    code: 'STALE_CURSOR',
    message: expect.stringContaining('block 4 other than the one that the chain finalized'),
  });
});

test("a fork between reading a change and reading its row never puts one branch's row in the other's message", async () => {
  const { chain, follow } = await open();
  await chain.add([]);
  const [ana, ben] = [1, 2].map(account);
  const owned = (id, ownerId) => [put('Token', { id, ownerId, metadata: ownerId })];
  for (const [id, { prototype }, method] of [
    ['x', Renderer, 'render'],
    ['y', Feed, 'tag'],
  ]) {
    const height = await chain.add(owned(id, ben));
    const original = prototype[method];
    vi.spyOn(prototype, method).mockImplementationOnce(async function (...args) {
      prototype[method].mockRestore();
      await chain.revertTo(height - 1);
      await chain.add(owned(id, ana));
      return original.apply(this, args);
    });
    const live = follow({ from: height, account: id === 'y' ? [ana] : null });
    const [first] = await live.take(1);
    live.stop();
    expect(first).toMatchObject({
      id,
      token: { metadata: ana },
      cursor: expect.stringContaining(chain.blocks[height].hash),
    });
  }
});

test('a query can ask for finalized data only', async () => {
  const { chain, api } = await open();
  await chain.add(
    ...['first', 'final', 'best'].map((metadata) => [put('Token', { id: 't', metadata }), ...token(metadata)]),
  );
  await chain.finalize(1);
  const { data, errors } = await api.ask(`{
    _metadata { lastProcessedHeight finalizedHeight }
    best: token(id: "t", finalized: false) { metadata }
    final: token(id: "t", finalized: true) { metadata }
    earlier: token(id: "t", finalized: true, blockHeight: "0") { metadata }
    tooLate: token(id: "t", finalized: true, blockHeight: "2") { metadata }
    tokens(finalized: true) { totalCount }
    tokenVersions(id: "t", finalized: true) { nodes { fromBlock untilBlock } } }`);
  expect(data).toEqual({
    _metadata: { lastProcessedHeight: 2, finalizedHeight: 1 },
    ...{ best: { metadata: 'best' }, final: { metadata: 'final' }, earlier: { metadata: 'first' }, tooLate: null },
    tokens: { totalCount: 3 },
    tokenVersions: {
      nodes: [
        { fromBlock: 0, untilBlock: 1 },
        { fromBlock: 1, untilBlock: null },
      ],
    },
  });
  expect(errors).toMatchObject([{ message: 'Block 2 is not final yet. The index is final up to 1.' }]);

  await chain.finalize();
  const messages = await api.subscribe(CHANGES, { from: 2, finalized: true }).takeUpTo(await api.cursor());
  expect(brief(messages)).toBe('t 2, best 2');
  const unknown = api.subscribe(CHANGES, { after: `${messages[0].cursor}0` });
  expect((await unknown.error()).code).toBe('STALE_CURSOR');
});

test('a cursor that cannot be carried on from is an error that says why', async () => {
  const { chain, api, follow, caughtUp } = await open({ cursorTimeoutMs: 50, wakeMs: 20 }, 10);
  await chain.add(token('a'));
  const [live, cursor] = [follow({ from: 0 }), await api.cursor()];
  expect(await caughtUp(live)).toBe('a 10');
  const refusal = async (variables) => Object.values(await follow(variables).error()).join(': ');
  expect(await refusal({ from: 9 })).toMatch(/^BAD_USER_INPUT: Block 9 is before the start/);
  expect(await refusal({ after: cursor.replace('.10.', '.11.') })).toMatch(/^UNAVAILABLE: .* not reached the cursor/);
  expect(await refusal({ after: `12345678${cursor.slice(8)}` })).toMatch(
    /^STALE_CURSOR: .* another chain, start block/,
  );

  chain.generation++;
  await chain.add();
  expect(await live.error()).toEqual({
    code: 'STALE_CURSOR',
    message: expect.stringMatching(/rebuilt.*Query the state/),
  });
  expect(await refusal({ after: cursor })).toMatch(/^STALE_CURSOR: The index was rebuilt/);
  expect(await caughtUp(follow({ from: 0 }))).toBe('a 10');
});

describe('among random blocks, forks, branches that come back and reconnections', () => {
  const owners = [1, 2, 3].map(account);

  /** From the writes alone, each of which changes its row. */
  function expectedStream(blocks, owner) {
    const rows = new Map();
    return blocks.flatMap(({ writes }, blockNumber) =>
      writes.flatMap(({ id, row }) => {
        const before = rows.get(id);
        rows.set(id, row);
        const kind = !before ? 'INSERT' : row ? 'UPDATE' : 'DELETE';
        if ((!before && !row) || (owner && before?.ownerId !== owner && row?.ownerId !== owner)) return [];
        return [{ kind, id, blockNumber, token: { metadata: (row ?? before).metadata } }];
      }),
    );
  }

  function fold(messages) {
    let kept = [];
    for (const { kind, id, blockNumber, token } of messages) {
      if (kind === 'REVERT') kept = kept.filter((message) => message.blockNumber <= blockNumber);
      else if (kind !== 'PROGRESS') kept.push({ kind, id, blockNumber, token });
    }
    return kept;
  }

  test.each([
    [1, { changes: 3, bytes: 120, window: 4 }],
    [2, { changes: 20, bytes: 400, window: 5 }],
  ])('every folded stream equals the chain (seed %i, pages of %j)', async (seed, page) => {
    const { below, pick } = seeded(seed);
    const { chain, api, follow } = await open({ page });
    const clients = [{}, {}, { finalized: true }, { account: owners[0] }].map((variables) => ({
      variables,
      earlier: [],
      live: follow({ ...variables, from: 0 }),
    }));
    let [written, undone] = [0, []];
    const write = (id) =>
      below(4) ? put('Token', { id, ownerId: pick(owners), metadata: `${written++}` }) : remove('Token', id);
    const block = () => [...new Set(range(pick([0, 1, 2, 12])).map(() => `t${below(15)}`))].map(write);
    await chain.add(block());
    for (let step = 0; step < 50; step++) {
      const move = below(10);
      if (move < 2) {
        const height = chain.finalized + below(chain.height - chain.finalized + 1);
        const returning = undone.height === height ? undone : [];
        undone = Object.assign(await chain.revertTo(height), { height });
        await chain.add(...(below(3) ? returning : undone));
      } else if (move < 3) await chain.finalize(chain.finalized + below(chain.height - chain.finalized + 1));
      else await chain.add(...range(1 + below(3)).map(block));

      const client = pick(clients.slice(1));
      if (below(2)) continue;
      // It forgets its last messages, as one that crashed would, so cursors fall within blocks and old branches.
      client.live.stop();
      client.earlier.push(...client.live.messages);
      client.earlier.splice(Math.max(0, client.earlier.length - below(12)));
      client.live = follow({ ...client.variables, from: 0, after: client.earlier.at(-1)?.cursor });
    }
    await chain.add([put('Token', { id: 'last', metadata: 'last' })]);
    await chain.finalize();
    for (const { variables, earlier, live } of clients) {
      await live.takeUpTo(await api.cursor());
      const messages = [...earlier, ...live.messages];
      expect(fold(messages)).toEqual(expectedStream(chain.blocks, variables.account));
      if (variables.finalized) expect(messages.filter(({ kind }) => kind === 'REVERT')).toEqual([]);
    }
    expect(api.warnings).toEqual([]);
  });
});
