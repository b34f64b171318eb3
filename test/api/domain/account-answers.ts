// For each query of the cookbook on accounts, refunds, NFTs and events, a check of its answer.
import { expect } from 'vitest';
import { PAYMENTS } from '../../../src/demo/pallets/escrow.js';
import { listingOf } from '../../../src/demo/pallets/listings.js';
import { rankOf } from '../../../src/demo/pallets/memberships.js';
import { CATALOG, MEMBERSHIPS } from '../../../src/demo/pallets/nfts.js';
import { CHARTERS } from '../../../src/demo/story/charters.js';
import { stored } from '../../demo/served.js';
import { expectSame, mine } from './community-answers.js';
import { ME, addressOf, descending, dollars, dollarsAt, hexOf, native, storedAt, text, timeOf, units } from './demo.js';

/** Newest first. The chain deletes a cancelled payment, so the parties are read at the block that made it. */
function myPayments({ chain, emitted }) {
  const opened = emitted('Payments.PaymentCreated', 'Payments.PaymentRequestCreated').reverse();
  return opened.flatMap(({ height, fields: { payment_id: id } }) => {
    const parties = storedAt(chain, height, 'Payments', 'PaymentParties', id);
    const [senderId, beneficiaryId] = parties.map(hexOf);
    if (senderId !== ME && beneficiaryId !== ME) return [];
    const { amount } = storedAt(chain, height, 'Payments', 'Payment', parties[0], id);
    return [{ localId: `${id}`, senderId, beneficiaryId, amountFormatted: dollars(amount) }];
  });
}

const eventLine = ({ blockNumber, pallet, name }) => `${blockNumber} ${pallet}.${name}`;
const chainLine = ({ height, name }) => `${height} ${name}`;
const isKept = ({ name }) => /^(Assets|Payments|Communit|Listings|Orders|SubstrateKitties|MultiTokens)/.test(name);

export const accountAnswers = {
  Balances({ account }, { chain, head }) {
    for (const [{ nodes }, height] of [
      [account.now, head],
      [account.earlier, 200],
    ]) {
      const { data } = storedAt(chain, height, 'System', 'Account', addressOf(ME));
      const { free, held } = dollarsAt(chain, height, ME);
      expectSame(nodes, [
        { asset: { symbol: 'DEMO' }, freeFormatted: native(data.free), heldFormatted: native(data.reserved) },
        { asset: { symbol: 'DEMOUSD' }, freeFormatted: dollars(free), heldFormatted: dollars(held) },
      ]);
    }
  },

  Transfers({ transfers }, { emitted }) {
    const moved = emitted('Balances.Transfer', 'Assets.Transferred').filter(({ fields }) =>
      [fields.from, fields.to].includes(ME),
    );
    const expected = moved.reverse().map(({ height, name, fields: { from, to, amount } }) => {
      const [symbol, decimals] = name === 'Balances.Transfer' ? ['DEMO', 12] : ['DEMOUSD', 6];
      return {
        timestamp: timeOf(height),
        fromId: from,
        toId: to,
        amountFormatted: units(amount, decimals),
        asset: { symbol },
      };
    });
    expect(transfers.nodes).toEqual(expected.slice(0, 10));
    expect(transfers.pageInfo.hasNextPage).toBe(true);
  },

  Home({ payments, listings }, demo) {
    const recent = myPayments(demo).slice(0, 5);
    expect(recent).toHaveLength(5);
    expect(payments.nodes).toMatchObject(recent.map(({ localId, amountFormatted }) => ({ localId, amountFormatted })));
    const goods = demo.state.entries(CATALOG.items).map(([id]) => listingOf(demo.state, id));
    expectSame(
      listings.nodes.map(({ name, priceFormatted }) => [name, priceFormatted]),
      goods.filter(({ price }) => price).map(({ name, price }) => [text(name), dollars(price.amount)]),
    );
  },

  Profile({ account, payments, activities }, demo) {
    const { state, events } = demo;
    expectSame(
      account.memberships.nodes,
      CHARTERS.flatMap(({ id }) =>
        mine(state, id).map(({ membership_id }) => ({ communityId: `${id}`, rank: rankOf(state, id, membership_id) })),
      ),
    );
    expectSame(
      account.holdings.nodes.map(({ tokenId, free }) => [tokenId.replace(/~\d+$/, ''), free]),
      [MEMBERSHIPS, CATALOG].flatMap(({ pallet, items }) =>
        state
          .entries(items)
          .flatMap(([key, { owner }]) => (owner === ME ? [[[pallet, ...key.flat()].join('-'), '1']] : [])),
      ),
    );
    expect(payments.nodes).toEqual(myPayments(demo).slice(0, 20));
    // The list also has events that concern the account without naming it, such as those of its payments.
    const oldest = activities.nodes.at(-1).blockNumber;
    const naming = events.filter(
      (event) => event.height > oldest && isKept(event) && Object.values(event.fields ?? {}).includes(ME),
    );
    expect(naming).not.toEqual([]);
    expect(activities.nodes.map(eventLine)).toEqual(expect.arrayContaining(naming.map(chainLine)));
  },

  Refunds({ refundQueue, overdue, failed, done }, { state, head, emitted }) {
    const waiting = state.entries(PAYMENTS).filter(([, payment]) => payment.state.type === 'RefundRequested');
    const expected = waiting.map(
      ([
        ,
        {
          id,
          amount,
          state: {
            value: { cancel_block: dueBlock },
          },
        },
      ]) => ({
        dueBlock,
        blocksUntilDue: dueBlock - head,
        estimatedDueAt: timeOf(dueBlock),
        overdue: false,
        payment: { localId: `${id}`, amountFormatted: dollars(amount) },
      }),
    );
    expect(expected.length).toBeGreaterThan(1);
    expect(refundQueue.nodes).toEqual(descending(expected, ({ dueBlock }) => -dueBlock));
    expect([overdue.totalCount, failed.nodes]).toEqual([0, []]);
    const refundedIn = emitted('Payments.PaymentRefunded').map(({ height }) => height);
    expect(done.nodes.length).toBeGreaterThan(0);
    for (const { dueBlock, ...settled } of done.nodes) {
      expect(refundedIn).toContain(dueBlock);
      expect(settled).toEqual({ settledBlock: dueBlock, settledAt: timeOf(dueBlock), lag: 0 });
    }
  },

  Owners({ token }, { emitted }) {
    const ofToken = (...names) =>
      emitted(...names.map((name) => `CommunityMemberships.${name}`)).filter(
        ({ fields }) => fields.collection === 0 && fields.item === 7,
      );
    const [sale] = ofToken('ItemBought');
    const expected = ofToken('Issued', 'Transferred').map(({ height, fields }, index, moves) => ({
      accountId: fields.owner ?? fields.to,
      from: timeOf(height),
      until: moves[index + 1] ? timeOf(moves[index + 1].height) : null,
      paidFormatted: index === 1 ? native(sale.fields.price) : null,
    }));
    expect(expected.length).toBeGreaterThan(3);
    expect(token.ownershipPeriods.nodes).toMatchObject(expected);
  },

  Holders({ holdings }, { chain }) {
    const counts = new Map();
    for (const { key, value } of stored(chain, 300, 'CommunityMemberships', 'Item')) {
      if (key[0] === 2) counts.set(hexOf(value.owner), (counts.get(hexOf(value.owner)) ?? 0) + 1);
    }
    expectSame(
      holdings.groupedAggregates,
      [...counts].map(([account, count]) => ({ keys: [account], count, sum: { free: `${count}`, reserved: '0' } })),
    );
  },

  Events({ _metadata, latest, inBlock }, { events, head }) {
    const kept = events.filter(isKept);
    expect(_metadata.lastProcessedHeight).toBe(head);
    expect(latest.nodes.map(eventLine)).toEqual(kept.slice(-20).reverse().map(chainLine));
    const names = inBlock.nodes.map(({ pallet, name }) => `${pallet}.${name}`);
    expect(names).toContain('Payments.PaymentRefunded');
    expect(names).toEqual(kept.filter(({ height }) => height === 101).map(({ name }) => name));
  },
};
