import { readFileSync } from 'node:fs';
import { AccountId } from '@polkadot-api/substrate-bindings';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { packageFile } from '../../../src/model/package-root.js';
import { account, range } from '../rows.js';
import { migratedDatabase } from '../../support/postgres.js';
import { TestChain, put, remove } from './chain.js';
import { serveWithSockets } from './clients.js';

const [ana, ben, eva] = [1, 2, 3].map(account);
let chain, api;
beforeAll(async () => {
  chain = new TestChain(await migratedDatabase());
  await chain.add([]);
  api = await serveWithSockets(chain.url);
});
afterAll(() => Promise.all([api.close(), chain.close()]));

/** What a subscription sends from a block to the present, and proof that it sends no more. */
async function since(block: number, field: string, args: string, selection: string) {
  const kind = /^changes|Changed$/.test(field) ? 'kind' : 'mutation_type';
  const query = `subscription { ${field}(fromBlock: ${block}, progress: true, ${args}) { cursor ${kind} ${selection} } }`;
  return api.subscribe(query).takeUpTo(await api.cursor());
}
const idsSince = async (block, field, args) => (await since(block, field, args, 'id')).map(({ id }) => id);

describe('changes', () => {
  test('tells an insert from an update, and gives a deleted row its last version', async () => {
    const live = api.subscribe(`subscription { changes(progress: true) {
      cursor kind entity id blockNumber blockHash timestamp token { metadata } } }`);
    await live.takeUpTo(await api.cursor());
    const first = chain.height + 1;
    for (const metadata of ['made', 'changed', null, 'made again'])
      await chain.add([metadata ? put('Token', { id: 't', metadata }) : remove('Token', 't')]);
    expect(await live.takeUpTo(await api.cursor())).toEqual(
      [
        ['INSERT', 'made'],
        ['UPDATE', 'changed'],
        ['DELETE', 'changed'],
        ['INSERT', 'made again'],
      ].map(([kind, metadata], index) => ({
        ...{ cursor: expect.any(String), kind, entity: 'Token', id: 't', token: { metadata } },
        ...{ blockNumber: first + index, blockHash: chain.blocks[first + index].hash },
        timestamp: new Date((first + index) * 1000).toISOString(),
      })),
    );
  });

  test('a row of 100 KB comes whole, with its relations as they were at its block', async () => {
    const metadata = range(20_000).join('é').slice(0, 100_000);
    const token = (id, fields) => put('Token', { id, collectionId: 'art', ...fields });
    const last = await chain.add(
      [put('Collection', { id: 'art', metadata: 'then' }), token('big', { metadata })],
      [put('Collection', { id: 'art', metadata: 'now' }), token('other'), remove('Token', 'big')],
    );
    const selection = '_entity { metadata collection { metadata tokens { nodes { id } } } }';
    expect((await since(last - 1, 'tokens', 'id: "big"', selection)).map(({ _entity }) => _entity)).toEqual([
      { metadata, collection: { metadata: 'then', tokens: { nodes: [{ id: 'big' }] } } },
      { metadata, collection: { metadata: 'now', tokens: { nodes: [{ id: 'other' }] } } },
    ]);
  });

  test('three changes in one commit are three messages, and other accounts send none', async () => {
    const balance = (accountId, free) => put('Balance', { id: `of ${accountId}`, accountId, free });
    const last = await chain.add(...[1n, 2n, 3n].map((free) => [balance(ben, 9n * free), balance(ana, free)]));
    const messages = await since(last - 2, 'changes', `account: "${AccountId(2).dec(ana)}"`, 'balance { free }');
    expect(messages.map(({ balance }) => balance.free)).toEqual(['1', '2', '3']);
  });

  test('`row` has every stored field, as a query gives it', async () => {
    const fields = { id: 'all', amount: 2n ** 100n, remark: '"\\ 🌎', createdAt: new Date(5), payouts: 2 };
    const [{ row }] = await since(await chain.add([put('Payment', fields)]), 'changes', '', 'row');
    expect(row).toMatchObject({ amount: `${2n ** 100n}`, remark: fields.remark, resolverId: null });
    expect(row).toEqual((await api.ask(`{ payment(id: "all") { ${Object.keys(row)} } }`)).data.payment);
  });

  test('a query and a subscription after its cursor meet with no gap and no repeat', async () => {
    await chain.add([put('Token', { id: 'before' })], []);
    const after = await api.cursor();
    await chain.add([put('Token', { id: 'between' })]);
    const live = api.subscribe('subscription ($after: Cursor) { changes(after: $after, fromBlock: 0) { id } }', {
      after,
    });
    await chain.add([put('Token', { id: 'later' })]);
    expect(await live.take(2)).toEqual([{ id: 'between' }, { id: 'later' }]);
  });

  test('a block that is still to come is waited for', async () => {
    const live = api.subscribe(`subscription { changes(fromBlock: ${chain.height + 3}) { id } }`);
    for (const id of ['early', 'still early', 'due']) await chain.add([put('Token', { id })]);
    expect(await live.take(1)).toEqual([{ id: 'due' }]);
  });

  test('a filter that matches nothing still moves its cursor, with `progress`', async () => {
    const live = api.subscribe('subscription { changes(id: "none", progress: true) { kind cursor blockNumber id } }');
    await live.take(1);
    const blockNumber = await chain.add([put('Token', { id: 'unwanted' })]);
    expect(await live.take(1)).toEqual([{ kind: 'PROGRESS', cursor: await api.cursor(), blockNumber, id: null }]);
  });

  test('subscriptions that differ only in a variable below the root do not get each other’s messages', async () => {
    const tokens = ['x', 'y'].map((id) => put('Token', { id, collectionId: 'pair' }));
    const block = await chain.add([put('Collection', { id: 'pair' }), ...tokens]);
    const query = (initial) => `subscription ($n: Int = ${initial}) { collections(fromBlock: ${block}) { ...Tokens } }
      fragment Tokens on CollectionPayload { _entity { tokens(first: $n) { nodes { id } } } }`;
    const all = [api.subscribe(query(1)), api.subscribe(query(2)), api.subscribe(query(1), { n: 0 })];
    const firsts = await Promise.all(all.map((live) => live.take(1)));
    expect(firsts.map(([{ _entity }]) => _entity.tokens.nodes.length)).toEqual([1, 2, 0]);
  });
});

describe('filters', () => {
  let first;
  beforeAll(async () => {
    const payment = (status) =>
      put('Payment', { id: 'pay', senderId: ana, beneficiaryId: ben, beneficiaryCommunityId: '7', status });
    const refund = (status) => put('RefundSchedule', { id: 'refund', paymentId: 'pay', status });
    const member = (accountId) => put('Membership', { id: 'member', communityId: '7', accountId });
    first = chain.height + 1;
    await chain.add(
      [
        put('Account', { id: eva }),
        put('Community', { id: '7' }),
        put('Proposal', { id: 'ours', communityId: '7', proposerId: ana }),
        put('Proposal', { id: 'theirs', communityId: '8' }),
        put('Token', { id: 'nft', collectionId: 'cats' }),
        payment('CREATED'),
        put('Payment', { id: 'unrelated', senderId: eva, beneficiaryId: eva }),
        member(ana),
      ],
      [
        put('TallySnapshot', { id: 'tally', proposalId: 'ours', ayes: 3n }),
        put('TallySnapshot', { id: 'their tally', proposalId: 'theirs' }),
        put('OwnershipChange', { id: 'sale', tokenId: 'nft', fromId: ben, toId: eva }),
        put('Activity', { id: 'event', accounts: [ben, eva] }),
        payment('REFUND_REQUESTED'),
        refund('PENDING'),
        member(eva),
      ],
      [refund('EXECUTED'), remove('Membership', 'member')],
    );
  });

  test.each([
    ['changes', `account: "${ana}"`, 'ours, pay, member, pay, refund, member, refund'],
    ['changes', `account: "${eva}"`, `${eva}, unrelated, sale, event, member, member`],
    ['changes', 'community: "7"', '7, ours, pay, member, tally, pay, refund, member, refund, member'],
    ['changes', `community: ["7", "8"], account: "${ben}"`, 'pay, pay, refund, refund'],
    ['changes', 'entity: [Proposal, Activity]', 'ours, theirs, event'],
    ['changes', 'kind: [UPDATE, DELETE], id: ["member", "ours"]', 'member, member'],
    ['changes', `id: "${AccountId(42).dec(eva)}"`, eva],
    ['tallyChanged', 'proposal: "ours"', 'tally'],
    ['tallyChanged', 'community: "8"', 'their tally'],
    ['paymentChanged', 'payment: "unrelated"', 'unrelated'],
    ['paymentChanged', `account: "${ben}"`, 'pay, pay'],
    ['refundChanged', 'payment: "pay", kind: INSERT', 'refund'],
    ['refundChanged', `account: "${eva}"`, ''],
    ['ownershipChanged', 'collection: "cats", token: "nft"', 'sale'],
    ['ownershipChanged', 'collection: "dogs"', ''],
    ['membershipChanged', 'community: "7"', 'member, member, member'],
    ['payments', 'mutation: INSERT', 'pay, unrelated'],
    ['accounts', `id: "${AccountId(2).dec(eva)}"`, eva],
  ])('%s(%s)', async (field, args, ids) => {
    expect((await idsSince(first, field, args)).join(', ')).toBe(ids);
  });

  test('a cursor of one subscription is good for any other', async () => {
    const [scheduled, settled] = await since(first, 'refundChanged', '', 'node { status }');
    expect([scheduled.node, settled.node]).toEqual([{ status: 'PENDING' }, { status: 'EXECUTED' }]);
    const rest = await since(0, 'changes', `after: "${scheduled.cursor}"`, 'id');
    expect(rest.map(({ id }) => id)).toEqual(['member', 'refund', 'member']);
    expect(rest[1].cursor).toBe(settled.cursor);
  });
});

test('every subscription in docs/subscriptions.md gets a message', async () => {
  await chain.add([
    put('Payment', { id: 'shown', senderCommunityId: '101' }),
    put('Proposal', { id: 'shown', communityId: '101' }),
    put('Transfer', { id: 'shown' }),
  ]);
  const examples = [...readFileSync(packageFile('docs/subscriptions.md'), 'utf8').matchAll(/```graphql([^`]+)/g)];
  const firsts = await Promise.all(examples.map(([, query]) => api.subscribe(query).take(1)));
  const told = firsts.map(([{ id, node, blockNumber }]) => id ?? node?.id ?? blockNumber);
  expect(told).toEqual(['shown', 'shown', 'shown', expect.any(Number)]);
});
