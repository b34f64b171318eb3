import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startDemoNode } from '../../src/demo/node.js';
import { ASSET_ACCOUNTS, ASSET_METADATA, ASSETS, FROZEN, ON_HOLD } from '../../src/demo/pallets/assets.js';
import { TOTAL_ISSUANCE } from '../../src/demo/pallets/balances.js';
import { COMMUNITY_ADMINS } from '../../src/demo/pallets/communities.js';
import { PAYMENTS } from '../../src/demo/pallets/escrow.js';
import { KITTIES } from '../../src/demo/pallets/kitties.js';
import { listingOf } from '../../src/demo/pallets/listings.js';
import { membersOf, rankOf } from '../../src/demo/pallets/memberships.js';
import { ATTRIBUTES, COLLECTIONS, TOKEN_ACCOUNTS, TOKENS } from '../../src/demo/pallets/multi-tokens.js';
import { CATALOG, MEMBERSHIPS } from '../../src/demo/pallets/nfts.js';
import { ORDERS } from '../../src/demo/pallets/orders.js';
import { REFERENDA } from '../../src/demo/pallets/polls.js';
import { ACCOUNTS } from '../../src/demo/pallets/system.js';
import { VOTES } from '../../src/demo/pallets/votes.js';
import { communityAccount } from '../../src/demo/runtime/values.js';
import { CHARTERS } from '../../src/demo/story/charters.js';
import { indexChain } from '../support/indexing.js';
import { eventsOf } from './served.js';
import { paymentStories, proposalStories, refundStories } from './stories.js';

const text = (bytes) => bytes && Buffer.from(bytes).toString();
const constantCase = (name) => name.replace(/(?<=.)[A-Z]/g, '_$&').toUpperCase();
const lines = (rows) => rows.map((row) => row.map((cell) => cell ?? '-').join(' | ')).sort();

let node, state, events;
const indexes = {};

beforeAll(async () => {
  node = await startDemoNode({ blockTimeMs: 0 });
  const { databaseUrl } = await indexChain(node.url);
  node.produce(60);
  indexes['from genesis, resumed once'] = await indexChain(node.url, { databaseUrl });
  indexes['from block 400, over HTTP'] = await indexChain(node.url.replace('ws', 'http'), { from: 400 });
  state = node.chain.state;
  events = eventsOf(node.chain);
});
afterAll(() => node?.close());

/** Compares a query's rows with the expected ones, in any order. */
const matcherFor = (index) => async (sql, expected) => {
  expect(expected.length).toBeGreaterThan(0);
  expect(lines((await indexes[index].rows(sql)).map(Object.values))).toEqual(lines(expected));
};

describe.each(['from genesis, resumed once', 'from block 400, over HTTP'])('the state of an index %s', (index) => {
  const expectRows = matcherFor(index);
  const symbolOf = (asset) => text(state.get(ASSET_METADATA, [asset]).symbol);

  it('has the supply of each asset', () =>
    expectRows('SELECT symbol, decimals, supply FROM plaza.assets', [
      ['DEMO', 12, state.get(TOTAL_ISSUANCE, [])],
      ...state
        .entries(ASSETS)
        .map(([key, { supply }]) => [symbolOf(key[0]), state.get(ASSET_METADATA, key).decimals, supply]),
    ]));

  it('has every free, held and frozen balance', () =>
    expectRows(
      'SELECT symbol, account_id, free, held, frozen FROM plaza.balances JOIN plaza.assets a ON a.id = asset_id',
      [
        ...state.entries(ACCOUNTS).map(([[who], { data }]) => ['DEMO', who, data.free, data.reserved, data.frozen]),
        ...state.entries(ASSET_ACCOUNTS).map(([key, { balance }]) => {
          return [symbolOf(key[0]), key[1], balance, state.get(ON_HOLD, key) ?? 0, state.get(FROZEN, key) ?? 0];
        }),
      ],
    ));

  it('explains each treasury balance by its movements', () =>
    expectRows(
      `SELECT community_id, symbol, sum(CASE direction WHEN 'IN' THEN amount ELSE -amount END)
       FROM plaza.treasury_movements JOIN plaza.assets a ON a.id = asset_id GROUP BY 1, 2`,
      CHARTERS.flatMap(({ id }) => {
        const { free, reserved } = state.get(ACCOUNTS, [communityAccount(id)]).data;
        const holdings = state.entries(ASSET_ACCOUNTS).filter(([[, who]]) => who === communityAccount(id));
        const assets = holdings.map(([key, { balance }]) => [
          id,
          symbolOf(key[0]),
          balance + (state.get(ON_HOLD, key) ?? 0n),
        ]);
        return [[id, 'DEMO', free + reserved], ...assets];
      }),
    ));

  it('has the communities', () =>
    expectRows(
      'SELECT id, name, decision_method, admin_id, treasury_id, member_count FROM plaza.communities',
      state.entries(COMMUNITY_ADMINS).map(([[admin], id]) => {
        const { name, method } = CHARTERS.find((charter) => charter.id === id);
        const members = membersOf(state, id).length;
        return [id, name, constantCase(method?.type ?? 'Membership'), admin.value.value, communityAccount(id), members];
      }),
    ));

  it('has the members and their ranks', () =>
    expectRows(
      'SELECT community_id, local_id, account_id, rank FROM plaza.memberships WHERE active',
      CHARTERS.flatMap(({ id }) =>
        membersOf(state, id).map(({ membership_id, who }) => [
          id,
          membership_id,
          who,
          rankOf(state, id, membership_id),
        ]),
      ),
    ));

  it('has the status of each proposal', () =>
    expectRows(
      'SELECT local_id, status, ended_block FROM plaza.proposals',
      state.entries(REFERENDA).map(([[index], { type, value }]) => {
        if (type !== 'Ongoing') return [index, constantCase(type), value[0]];
        return [index, !value.deciding ? 'SUBMITTED' : value.deciding.confirming ? 'CONFIRMING' : 'DECIDING', null];
      }),
    ));

  it('has the tally of each open proposal', () =>
    expectRows(
      'SELECT local_id, ayes, nays, bare_ayes FROM plaza.proposals WHERE ended_block IS NULL',
      state.entries(REFERENDA).flatMap(
        ([
          [index],
          {
            value: { tally },
          },
        ]) => (tally ? [[index, tally.ayes, tally.nays, tally.bare_ayes]] : []),
      ),
    ));

  it('has the votes that stand', () =>
    expectRows(
      `SELECT p.local_id, membership_local_id, voter_id, aye, amount
       FROM plaza.votes JOIN plaza.proposals p ON p.id = proposal_id WHERE active`,
      state.entries(VOTES).map(([slot, [{ type, value }, voter]]) => {
        return [...slot, voter, ...(type === 'Standard' ? [value, null] : [value[0], value.at(-1)])];
      }),
    ));

  it('has the payments that the chain stores', () => {
    const statuses = { NeedsReview: 'DISPUTED', PaymentRequested: 'REQUESTED' };
    return expectRows(
      `SELECT local_id, sender_id, beneficiary_id, amount, incentive,
         (SELECT coalesce(sum(amount), 0) FROM plaza.payment_fees WHERE payment_id = p.id) AS fees,
         CASE WHEN status IN ('RELEASED', 'COMPLETED', 'RESOLVED') THEN 'FINISHED' ELSE status END
       FROM plaza.payments p WHERE status NOT IN ('CANCELLED', 'REFUNDED')`,
      state.entries(PAYMENTS).map(
        ([
          ,
          {
            id,
            sender,
            beneficiary,
            amount,
            incentive_amount,
            fees,
            state: { type },
          },
        ]) => {
          const feeTotal = [...fees.sender_pays, ...fees.beneficiary_pays].reduce((sum, [, fee]) => sum + fee, 0n);
          return [id, sender, beneficiary, amount, incentive_amount, feeTotal, statuses[type] ?? constantCase(type)];
        },
      ),
    );
  });

  it('has the pending refunds', () =>
    expectRows(
      `SELECT p.local_id, due_block, clock
       FROM plaza.refund_schedules r JOIN plaza.payments p ON p.id = payment_id WHERE r.status = 'PENDING'`,
      state.entries(PAYMENTS).flatMap(
        ([
          ,
          {
            id,
            state: { value },
          },
        ]) => (value ? [[id, value.cancel_block, 'LOCAL']] : []),
      ),
    ));

  it('has the owner, price and metadata of each membership and artwork', () =>
    expectRows(
      `SELECT c.local_id AS collection, t.local_id, t.owner_id, price, t.metadata
       FROM plaza.tokens t JOIN plaza.collections c ON c.id = collection_id
       WHERE pallet = 'CommunityMemberships' AND NOT burned`,
      state.entries(MEMBERSHIPS.items).map(([key, { owner }]) => {
        const metadata = text(state.get(MEMBERSHIPS.itemMetadata, key)?.data);
        return [...key, owner, state.get(MEMBERSHIPS.prices, key)?.[0], metadata];
      }),
    ));

  it('has every attribute of memberships, artworks and listings', () =>
    expectRows(
      `SELECT pallet, namespace, key_raw, value_raw
       FROM plaza.attributes JOIN plaza.collections c ON c.id = collection_id WHERE pallet <> 'MultiTokens'`,
      [MEMBERSHIPS, CATALOG].flatMap(({ pallet, attributes }) =>
        state.entries(attributes).map(([[, , namespace, key], [value]]) => {
          const raw = [key, value].map((bytes) => `0x${Buffer.from(bytes).toString('hex')}`);
          return [pallet, constantCase(namespace.type), ...raw];
        }),
      ),
    ));

  it('has the owner, price, DNA and gender of each kitty', () => {
    const kitties = state.entries(KITTIES);
    expect(new Set(kitties.map(([, { price }]) => typeof price))).toEqual(new Set(['bigint', 'undefined']));
    return expectRows(
      `SELECT t.local_id, t.owner_id, price, dna, gender
       FROM plaza.tokens t JOIN plaza.collections c ON c.id = collection_id WHERE pallet = 'SubstrateKitties'`,
      kitties.map(([[id], { owner, price, dna, gender }]) => [id, owner, price, dna, gender.type.toUpperCase()]),
    );
  });

  it('has the owner and size of the paratoken collection', () =>
    expectRows(
      `SELECT local_id, owner_id, token_count FROM plaza.collections WHERE pallet = 'MultiTokens'`,
      state.entries(COLLECTIONS).map(([[id], { owner, token_count }]) => [id, owner, token_count]),
    ));

  it('has the supply of each paratoken, and its owner if one account holds it all', () =>
    expectRows(
      `SELECT c.local_id AS collection, t.local_id, supply, t.owner_id
       FROM plaza.tokens t JOIN plaza.collections c ON c.id = collection_id WHERE pallet = 'MultiTokens'`,
      state.entries(TOKENS).map(([key, { supply }]) => {
        const holders = state.entries(TOKEN_ACCOUNTS).filter(([[, ...token]]) => String(token) === String(key));
        return [...key, supply, holders.length === 1 ? holders[0][0][0] : null];
      }),
    ));

  it('has every holding of a paratoken', () =>
    expectRows(
      `SELECT account_id, c.local_id AS collection, t.local_id, free, reserved
       FROM plaza.holdings h JOIN plaza.tokens t ON t.id = token_id JOIN plaza.collections c ON c.id = h.collection_id
       WHERE pallet = 'MultiTokens'`,
      state.entries(TOKEN_ACCOUNTS).map(([key, { balance, reserved }]) => [...key, balance, reserved]),
    ));

  it('has the attributes of the paratokens and their collection', () =>
    expectRows(
      `SELECT c.local_id AS collection, t.local_id, key, value
       FROM plaza.attributes a JOIN plaza.collections c ON c.id = a.collection_id
       LEFT JOIN plaza.tokens t ON t.id = token_id WHERE pallet = 'MultiTokens'`,
      state
        .entries(ATTRIBUTES)
        .map(([[collection, token, key], { value }]) => [collection, token, text(key), text(value)]),
    ));

  it('has the listings', () =>
    expectRows(
      'SELECT t.local_id, community_id, name, owner_id, l.price FROM plaza.listings l JOIN plaza.tokens t ON t.id = token_id',
      state.entries(CATALOG.items).map(([id]) => {
        const { name, owner, price } = listingOf(state, id);
        return [id[1], id[0][0], text(name), owner, price?.amount];
      }),
    ));

  it('has the orders and their items', () =>
    expectRows(
      `SELECT o.local_id AS "order", o.owner_id, status, t.local_id, seller_id, beneficiary_id, delivery
       FROM plaza.order_items JOIN plaza.orders o ON o.id = order_id JOIN plaza.tokens t ON t.id = token_id`,
      state.entries(ORDERS).flatMap(([[order], [owner, { status, items }]]) =>
        items.map(({ id, seller, beneficiary, delivery }) => {
          return [order, owner, constantCase(status.type), id[1], seller, beneficiary, delivery?.type.toUpperCase()];
        }),
      ),
    ));
});

describe('the history of an index from genesis', () => {
  const expectRows = matcherFor('from genesis, resumed once');
  const emitted = (name) => events.filter((event) => event.name === name);

  it('knows every event of the mapped pallets', () => {
    const mapped = events.filter(({ name }) =>
      /^(Assets|Payments|Communit|Listings|Orders|SubstrateKitties|MultiTokens)/.test(name),
    );
    const expected = mapped.map(({ height, name }) => [height, name, true]);
    return expectRows(`SELECT block_number, pallet || '.' || name, known FROM plaza.activities`, expected);
  });

  it('has how each payment went, with its remark and the outcome of its dispute', () =>
    expectRows(
      `SELECT local_id, created_block, status, remark, dispute_winner, dispute_winner_percent, sender_share
       FROM plaza.payments`,
      paymentStories(node.chain, events),
    ));

  it('has how each refund ended', () =>
    expectRows(
      `SELECT p.local_id, requested_block, due_block, r.status, settled_block, lag
       FROM plaza.refund_schedules r JOIN plaza.payments p ON p.id = payment_id`,
      refundStories(events),
    ));

  it('has the title, final tally and enactment of each closed proposal', () =>
    expectRows(
      `SELECT local_id, community_id, metadata, call_name, ayes, nays, enactment, enacted_block
       FROM plaza.proposals WHERE ended_block IS NOT NULL`,
      proposalStories(node.chain, events),
    ));

  it('keeps replaced and removed votes', () =>
    expectRows(
      'SELECT block_number, p.local_id, voter_id FROM plaza.votes JOIN plaza.proposals p ON p.id = proposal_id',
      emitted('Communities.VoteCasted').map(({ height, fields }) => [height, fields.poll_index, fields.who]),
    ));

  it('has each native transfer', () =>
    expectRows(
      `SELECT block_number, from_id, to_id, amount
       FROM plaza.transfers JOIN plaza.assets a ON a.id = asset_id WHERE symbol = 'DEMO'`,
      emitted('Balances.Transfer').map(({ height, fields }) => [height, fields.from, fields.to, fields.amount]),
    ));

  it('has each mint, transfer and burn of a paratoken, and nothing else', () => {
    const rows = (name, kind, parties) =>
      emitted(`MultiTokens.${name}`).map(({ height, fields }) => [
        height,
        fields.token_id,
        kind,
        ...parties(fields),
        fields.amount,
      ]);
    return expectRows(
      `SELECT block_number, t.local_id, kind, from_id, to_id, amount
       FROM plaza.ownership_changes JOIN plaza.tokens t ON t.id = token_id
       JOIN plaza.collections c ON c.id = t.collection_id WHERE pallet = 'MultiTokens'`,
      [
        ...rows('Minted', 'MINT', ({ recipient }) => [null, recipient]),
        ...rows('Transferred', 'TRANSFER', ({ from, to }) => [from, to]),
        ...rows('Burned', 'BURN', ({ account_id }) => [account_id, null]),
      ],
    );
  });

  it('has each sale once, with its price', () => {
    const bought = [...emitted('CommunityMemberships.ItemBought'), ...emitted('SubstrateKitties.Sold')].map(
      ({ height, fields }) => [height, fields.seller, fields.buyer, fields.price],
    );
    // Paying an order moves each item just after its payment is created.
    const ordered = events.flatMap(({ height, name, fields }, position) => {
      const payment = events[position - 2];
      const isSale = name === 'ListingsCatalog.Transferred' && payment.name === 'Payments.PaymentCreated';
      return isSale ? [[height, fields.from, fields.to, payment.fields.amount]] : [];
    });
    expect(ordered.length).toBeGreaterThan(0);
    const sql = `SELECT block_number, from_id, to_id, price FROM plaza.ownership_changes WHERE kind = 'SALE'`;
    return expectRows(sql, [...bought, ...ordered]);
  });
});
