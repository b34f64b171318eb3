import { describe, expect, it, onTestFinished } from 'vitest';
import { serve } from '../../api/serve.js';
import { Escrow } from '../../support/kreivo/escrow.js';
import { Ledger } from '../../support/kreivo/ledger.js';
import { ALICE, BOB, CAROL, kreivoChain, kreivoMetadata, storeCommunity } from '../../support/kreivo/runtime.js';
import { Shop } from '../../support/kreivo/shop.js';
import { call } from '../../support/made-up-encoder.js';
import { entitiesChanged, indexAndVerify, mappedItems, SILENT_WAYS } from '../../support/silent-changes.js';

const SPEC = 122;
const WAYS = Object.keys(SILENT_WAYS);
const [INVENTORY, CLOSED, ARCHIVED] = [1, 2, 3].map((number) => [7, number]);
const GOODS = [1, 2, 3, 4, 5, 6, 7, 8, 9];
const [BURNED, GIVEN, UNNAMED, RENAMED, OWN_PRICE_LOST, OWN_PRICE_SET, DESCRIBED, MUG, POSTER] = GOODS;
const [LOST, CHANGED, PAID] = [0, 1, 2];
const [FOR_MUG, FOR_POSTER] = [11, 12];

const catalog = (map) => `ListingsCatalog.${map}`;
const info = (item) => [INVENTORY, item, 'Pallet', '0x0b'];
const valuesOf = async (rows, sql) => (await rows(sql)).map(Object.values);

function begun() {
  const chain = kreivoChain(SPEC);
  storeCommunity(chain, 7, ALICE);
  const escrow = new Escrow(chain, new Ledger(chain, [BOB]));
  const [shop, closed, archived] = [INVENTORY, CLOSED, ARCHIVED].map((id) => new Shop(chain, escrow, id));
  const count = (id, items) => chain.put(catalog('Collection'), [id], { owner: shop.owner, items });
  chain.block(() => {
    for (const each of [shop, closed, archived]) each.open();
    for (const item of GOODS) {
      shop.publish(item, `Item ${item}`);
      shop.setPrice(item, 1000);
    }
    closed.publish(1, 'Last');
    count(INVENTORY, GOODS.length);
    count(CLOSED, 1);
    chain.put(catalog('ItemPriceOf'), [INVENTORY, OWN_PRICE_LOST], [5, undefined]);
    for (const order of [LOST, CHANGED, PAID]) {
      shop.createCart(order, BOB);
      shop.setCartItems(order, [[MUG], [POSTER]]);
    }
  });
  chain.block(() => {
    shop.checkout(PAID);
    chain.signed(BOB, call('Orders.pay', { order_id: PAID }), () => shop.pay(PAID, BOB, [FOR_MUG, FOR_POSTER]));
  });
  return { chain, shop, count };
}

describe('a shop', () => {
  it('has a case for each mapped item', () => {
    expect(mappedItems(kreivoChain(SPEC), ['Listing', 'Order', 'OrderItem'])).toEqual([
      ...['Attribute', 'Collection', 'Item', 'ItemPriceOf'].map(catalog),
      ...['Orders.Order', 'Orders.Payment'],
    ]);
  });

  it.each(WAYS)('equals storage after %s', async (way) => {
    const { chain, shop, count } = begun();
    SILENT_WAYS[way](chain, () => {
      chain.remove(catalog('Collection'), [CLOSED]);
      chain.remove(catalog('Item'), [CLOSED, 1]);
      for (const key of ['0x0a', '0x0b']) chain.remove(catalog('Attribute'), [CLOSED, 1, 'Pallet', key]);
      chain.put(catalog('Attribute'), [ARCHIVED, undefined, 'Pallet', '0x00'], ['']);
      chain.remove(catalog('Item'), [INVENTORY, BURNED]);
      count(INVENTORY, GOODS.length - 1);
      chain.put(catalog('Item'), [INVENTORY, GIVEN], { owner: CAROL });
      chain.remove(catalog('Attribute'), info(UNNAMED));
      chain.put(catalog('Attribute'), info(RENAMED), chain.get(catalog('Attribute'), info(GIVEN)));
      chain.remove(catalog('ItemPriceOf'), [INVENTORY, OWN_PRICE_LOST]);
      chain.put(catalog('ItemPriceOf'), [INVENTORY, OWN_PRICE_SET], [6, undefined]);
      // This key leads to the token alone, which must keep its listing's price.
      chain.put(catalog('ItemMetadataOf'), [INVENTORY, DESCRIBED], { data: 'new' });
      chain.remove('Orders.Order', [LOST]);
      shop.setCartItems(CHANGED, [[MUG, CAROL], [DESCRIBED]]);
      chain.remove('Orders.Payment', [FOR_MUG]);
    });
    const { rows, databaseUrl } = await indexAndVerify(chain);
    expect(await valuesOf(rows, 'SELECT id, price FROM plaza.listings WHERE NOT active ORDER BY id')).toEqual([
      [`ListingsCatalog-7-1-${BURNED}`, null],
      ['ListingsCatalog-7-2-1', null],
    ]);

    const api = await serve(databaseUrl);
    onTestFinished(api.close);
    const { orders } = await api.data('{ orders(orderBy: ID_ASC) { nodes { status items { nodes { paymentId } } } } }');
    const paid = ({ items }) => items.nodes.filter(({ paymentId }) => paymentId).length;
    expect(orders.nodes.map((order) => [order.status, order.items.nodes.length, paid(order)])).toEqual([
      ['GONE', 2, 0],
      ['CART', 2, 0],
      ['IN_PROGRESS', 2, 2],
    ]);
  });

  it("follows root's change of the item that a payment is for", async () => {
    const { chain } = begun();
    SILENT_WAYS["root's writes"](chain, () => {
      chain.put('Orders.Payment', [FOR_MUG], [PAID, [INVENTORY, POSTER]]);
      chain.put('Orders.Payment', [FOR_POSTER], [PAID, [INVENTORY, MUG]]);
    });
    expect(await entitiesChanged(chain, await indexAndVerify(chain))).toContain('OrderItem');
  });

  it('ends the listings of an inventory that root removes, and has them again when it is back', async () => {
    const { chain, count } = begun();
    SILENT_WAYS["root's writes"](chain, () => chain.remove(catalog('Collection'), [CLOSED]));
    SILENT_WAYS["root's writes"](chain, () => count(CLOSED, 1));
    const { rows } = await indexAndVerify(chain);
    const sql = `SELECT inventory_id, active FROM plaza.listings WHERE name = 'Last' ORDER BY active`;
    expect(await valuesOf(rows, sql)).toEqual([
      ['ListingsCatalog-7-2', false],
      ['ListingsCatalog-7-2~2', true],
    ]);
  });

  it.each(WAYS)('has no merchant once its community is removed by %s', async (way) => {
    const { chain } = begun();
    SILENT_WAYS[way](chain, () => chain.remove('Communities.Info', [7]));
    const { rows } = await indexAndVerify(chain);
    expect(await valuesOf(rows, 'SELECT DISTINCT community_id FROM plaza.listings')).toEqual([[null]]);
  });

  it('has a GONE order live again when its entry comes back', async () => {
    const { chain } = begun();
    const stored = chain.get('Orders.Order', [LOST]);
    SILENT_WAYS['an upgrade'](chain, () => chain.remove('Orders.Order', [LOST]));
    SILENT_WAYS['an upgrade'](chain, () => chain.put('Orders.Order', [LOST], stored));
    const { rows } = await indexAndVerify(chain);
    const sql = `SELECT status, created_block FROM plaza.orders WHERE local_id = '${LOST}'`;
    expect(await valuesOf(rows, sql)).toEqual([['CART', 1]]);
  });

  it('is not written by an upgrade that changes nothing', async () => {
    const { chain } = begun();
    SILENT_WAYS['an upgrade'](chain, () => {});
    expect(await entitiesChanged(chain, await indexAndVerify(chain))).toEqual(['Runtime']);
  });

  it('ends with its pallets', async () => {
    const { chain } = begun();
    const metadata = kreivoMetadata(SPEC, (editor) => editor.removePallets(/^(Listings|Orders)$/));
    chain.block(() => chain.upgrade({ metadata, specVersion: SPEC + 1 }));
    chain.block();
    const { rows } = await indexAndVerify(chain);
    expect(await valuesOf(rows, 'SELECT DISTINCT status FROM plaza.orders')).toEqual([['GONE']]);
    expect(await valuesOf(rows, 'SELECT DISTINCT active FROM plaza.listings')).toEqual([[false]]);
  });
});
