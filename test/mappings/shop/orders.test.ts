import { beforeAll, describe, expect, it } from 'vitest';
import { call } from '../../support/made-up-encoder.js';
import { Escrow, paymentCall, paymentOf } from '../../support/kreivo/escrow.js';
import { Ledger, USD, USD_ID } from '../../support/kreivo/ledger.js';
import {
  ALICE,
  BOB,
  CAROL,
  communityAccount,
  kreivoChain,
  NEWEST_SPECS,
  storeCommunity,
} from '../../support/kreivo/runtime.js';
import { Shop } from '../../support/kreivo/shop.js';

const INVENTORY = [7, 2];
const SELLER = communityAccount(7);
const [MUG, POSTER, TICKET, UNSOLD] = [1, 2, 2n ** 53n + 1n, 4];
const GOODS = [
  [MUG, 'Mug', 1000],
  [POSTER, 'Poster', 2000],
  [TICKET, 'Ticket', 3000],
  [UNSOLD, 'Café', 4000],
];
const PAYMENTS = [2n ** 60n + 1n, 2n ** 60n + 2n, 2n ** 60n + 3n];
const [FOR_MUG, FOR_POSTER, FOR_TICKET] = PAYMENTS;
const [FIRST_CART_AT, PAID_AT] = [4, 7];
const tokenId = (item) => `ListingsCatalog-7-2-${item}`;

function story(spec) {
  const chain = kreivoChain(spec);
  storeCommunity(chain, 7, ALICE);
  const shop = new Shop(chain, new Escrow(chain, new Ledger(chain, [BOB])), INVENTORY);
  const inventory_id = INVENTORY;
  const asSeller = (inner, effects) =>
    chain.signed(ALICE, call('Communities.dispatch_as_account', { call: inner }), effects);
  const asBuyer = (path, args, effects) => chain.block(() => chain.signed(BOB, call(path, args), effects));
  const fillCart = (items) => {
    const args = { order_id: 0, items: items.map(([item, beneficiary]) => [[INVENTORY, item], beneficiary]) };
    asBuyer('Orders.set_cart_items', args, () => shop.setCartItems(0, items));
  };

  chain.block(() => {
    asSeller(call('Listings.create_inventory', { inventory_id }), () => shop.open());
    for (const [id, name] of GOODS)
      asSeller(call('Listings.publish_item', { inventory_id, id, name }), () => shop.publish(id, name));
  });
  chain.block(() => {
    for (const [id, , amount] of GOODS) {
      const args = { inventory_id, id, price: { asset: USD, amount } };
      asSeller(call('Listings.set_item_price', args), () => shop.setPrice(id, amount));
    }
  });
  asBuyer('Orders.create_cart', {}, () => shop.createCart(0, BOB));
  fillCart([[MUG], [UNSOLD]]);
  fillCart([[MUG], [POSTER], [TICKET, CAROL]]);
  asBuyer('Orders.checkout', { order_id: 0 }, () => shop.checkout(0));
  asBuyer('Orders.pay', { order_id: 0 }, () => shop.pay(0, BOB, PAYMENTS));
  asBuyer('Payments.release', { payment_id: FOR_MUG }, () => shop.release(FOR_MUG));
  chain.block(() => asSeller(paymentCall('cancel', FOR_POSTER), () => shop.cancel(FOR_POSTER)));
  asBuyer('Payments.release', { payment_id: FOR_TICKET }, () => shop.release(FOR_TICKET));
  return chain;
}

/** What storage knows of the shop, with nothing that depends on when it was seen. */
async function currentState(rows) {
  const table = (columns, name) => rows(`SELECT ${columns} FROM plaza.${name} ORDER BY 1`);
  return {
    listings: await table('id, name, price, price_asset_id, community_id, creator_id, active', 'listings'),
    tokens: await table('id, owner_id, price, locked', 'tokens'),
    orders: await table('id, owner_id, status', 'orders'),
    items: await table(
      'i.token_id, listing_id, seller_id, i.beneficiary_id, delivery, p.local_id AS payment',
      'order_items i LEFT JOIN plaza.payments p ON p.id = payment_id',
    ),
    balances: await table('id, free, held', `balances WHERE asset_id = '${USD_ID}'`),
  };
}

describe.each(NEWEST_SPECS)('a shop on spec %i', (spec) => {
  let chain, rows, state;
  const history = (item) =>
    rows('SELECT * FROM plaza.ownership_changes WHERE token_id = $1 ORDER BY id', [tokenId(item)]);
  beforeAll(async () => {
    chain = story(spec);
    ({ rows } = await chain.index());
    state = await currentState(rows);
  });

  it("lists the merchant's items, and clears the price of a delivered one", () => {
    const listing = (item, name, price) => ({
      id: tokenId(item),
      name,
      price,
      price_asset_id: price && USD_ID,
      community_id: '7',
      creator_id: SELLER,
      active: true,
    });
    expect(state.listings).toEqual([
      listing(MUG, 'Mug', null),
      listing(POSTER, 'Poster', '2000'),
      listing(UNSOLD, 'Café', '4000'),
      listing(TICKET, 'Ticket', null),
    ]);
  });

  it('follows set_cart_items, which has no event', async () => {
    const sql = 'SELECT _block, _until FROM plaza_history.order_items WHERE token_id = $1';
    expect(await rows(sql, [tokenId(UNSOLD)])).toEqual([{ _block: FIRST_CART_AT, _until: FIRST_CART_AT + 1 }]);
  });

  it.each([
    [MUG, FOR_MUG, BOB, '1000'],
    [TICKET, FOR_TICKET, CAROL, '3000'],
  ])('makes the sale of item %s one row, with its price and payment', async (item, paymentId, owner, price) => {
    const payment = await paymentOf(rows, paymentId);
    expect(await history(item)).toMatchObject([
      { kind: 'MINT', to_id: SELLER },
      { kind: 'SALE', from_id: SELLER, to_id: owner, price, price_asset_id: USD_ID, payment_id: payment.id },
    ]);
    expect(payment).toMatchObject({
      sender_id: BOB,
      beneficiary_id: SELLER,
      beneficiary_community_id: '7',
      amount: price,
      status: 'RELEASED',
      remark: null,
      remark_raw: expect.stringMatching(/^0x070002000000[0-9a-f]+$/),
    });
  });

  it('returns a cancelled item to the seller as a transfer', async () => {
    expect(await history(POSTER)).toMatchObject([
      { kind: 'MINT' },
      { kind: 'SALE', to_id: BOB, price: '2000' },
      { kind: 'TRANSFER', from_id: BOB, to_id: SELLER, price: null, payment_id: null },
    ]);
    expect(state.tokens[1]).toEqual({ id: tokenId(POSTER), owner_id: SELLER, price: '2000', locked: false });
  });

  it('ties each item of the order to its token, listing and payment', () => {
    const item = (id, payment, delivery, beneficiary = null) => ({
      token_id: tokenId(id),
      listing_id: tokenId(id),
      seller_id: SELLER,
      beneficiary_id: beneficiary,
      delivery,
      payment: String(payment),
    });
    expect(state.orders).toEqual([{ id: 'Orders-0', owner_id: BOB, status: 'COMPLETED' }]);
    expect(state.items).toEqual([
      item(MUG, FOR_MUG, 'DELIVERED'),
      item(POSTER, FOR_POSTER, 'CANCELLED'),
      item(TICKET, FOR_TICKET, 'DELIVERED', CAROL),
    ]);
  });

  it("explains all of the merchant's money", async () => {
    const sql = `SELECT kind, direction, sum(amount)::int FROM plaza.treasury_movements GROUP BY 1, 2 ORDER BY 1, 2`;
    expect(await rows(sql)).toEqual([
      { kind: 'PAYMENT', direction: 'IN', sum: 6000 },
      { kind: 'TRANSFER', direction: 'OUT', sum: 2000 + 30 + 90 },
    ]);
  });

  it.each([FIRST_CART_AT + 1, PAID_AT + 1])('ends in the same state when started from block %i', async (from) => {
    expect(await currentState((await chain.index({ from })).rows)).toEqual(state);
  });
});
