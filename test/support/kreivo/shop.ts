import { compact, littleEndian, toBytes, toHex } from '../made-up-encoder.js';
import { USD } from './ledger.js';
import { communityAccount } from './runtime.js';

const KEY = { transferDisabled: '0x01', creator: '0x0a', info: '0x0b' };

/** What Listings, its catalog and Orders emit and store, for one inventory. */
export class Shop {
  private items = new Map();

  constructor(
    private chain,
    private escrow,
    readonly inventory,
    private asset = USD,
  ) {
    this.owner = communityAccount(inventory[0]);
  }

  open() {
    const { chain, inventory, owner } = this;
    chain.put('ListingsCatalog.Collection', [inventory], { owner });
    chain.emit('ListingsCatalog.Created', { collection: inventory, creator: owner, owner });
    chain.emit('Listings.InventoryCreated', { merchant: inventory[0], id: inventory[1], owner });
  }

  publish(item, name) {
    const { chain, inventory, owner } = this;
    this.items.set(item, { name, owner });
    chain.put('ListingsCatalog.Item', [inventory, item], { owner });
    chain.emit('ListingsCatalog.Issued', { collection: inventory, item, owner });
    this.setAttribute(item, KEY.creator, owner);
    this.storePrice(item, undefined);
    chain.emit('Listings.ItemPublished', { inventory_id: inventory, id: item });
  }

  setPrice(item, amount) {
    this.storePrice(item, amount);
    this.chain.emit('Listings.ItemPriceSet', {
      inventory_id: this.inventory,
      id: item,
      price: { asset: this.asset, amount },
    });
  }

  createCart(order, owner) {
    this.chain.put('Orders.Order', [order], [owner, { status: 'Cart', items: [] }]);
    this.chain.emit('Orders.CartCreated', { owner, order_id: order });
  }

  /** Takes [item, beneficiary] pairs. Emits nothing. */
  setCartItems(order, items) {
    const toItem = ([item, beneficiary]) => ({
      id: [this.inventory, item],
      seller: this.items.get(item).owner,
      beneficiary,
    });
    this.update(order, { items: items.map(toItem) });
  }

  checkout(order) {
    for (const { id } of this.update(order, { status: 'Checkout' }).items) this.lock(id[1]);
    this.chain.emit('Orders.OrderCheckout', { order_id: order });
  }

  pay(order, buyer, paymentIds) {
    for (const [position, { id, seller, beneficiary }] of this.update(order, {
      status: 'InProgress',
    }).items.entries()) {
      const [merchant, inventory] = this.inventory;
      const encodedId = [littleEndian(merchant, 2), littleEndian(inventory, 4), littleEndian(id[1], 8)];
      const details = toBytes(toHex(...encodedId, seller, ...encodedOption(beneficiary), [0, 0]));
      this.escrow.create(paymentIds[position], buyer, seller, this.items.get(id[1]).price, { details });
      this.chain.put('Orders.Payment', [paymentIds[position]], [order, id]);
      this.transfer(id[1], beneficiary ?? buyer);
    }
    this.chain.emit('Orders.OrderInProgress', { order_id: order });
  }

  release(paymentId) {
    this.escrow.release(paymentId, () => this.settle(paymentId, 'Delivered'));
  }

  cancel(paymentId) {
    this.escrow.cancel(paymentId);
    this.settle(paymentId, 'Cancelled');
  }

  private settle(paymentId, delivery) {
    const [order, id] = this.chain.get('Orders.Payment', [paymentId]);
    const before = this.update(order, {}).items;
    if (delivery === 'Delivered') this.storePrice(id[1], undefined);
    else this.transfer(id[1], before.find((item) => item.id === id).seller);
    this.unlock(id[1]);
    const { items } = this.update(order, {
      items: before.map((item) => (item.id === id ? { ...item, delivery } : item)),
    });
    this.chain.remove('Orders.Payment', [paymentId]);
    this.chain.emit('Orders.ItemDelivered', { order_id: order, id });
    if (items.some((item) => !item.delivery)) return;
    this.update(order, { status: 'Completed' });
    this.chain.emit('Orders.OrderCompleted', { order_id: order });
  }

  private update(order, changes) {
    const [owner, details] = this.chain.get('Orders.Order', [order]);
    this.chain.put('Orders.Order', [order], [owner, { ...details, ...changes }]);
    return { ...details, ...changes };
  }

  /** A locked item is unlocked for the transfer, and locked again. */
  private transfer(item, to) {
    this.unlock(item);
    const from = this.items.get(item).owner;
    this.items.get(item).owner = to;
    this.chain.put('ListingsCatalog.Item', [this.inventory, item], { owner: to });
    this.chain.emit('ListingsCatalog.Transferred', { collection: this.inventory, item, from, to });
    this.lock(item);
  }

  private storePrice(item, price) {
    const { name } = Object.assign(this.items.get(item), { price });
    const encodedPrice = price && toHex([0], littleEndian(this.asset.Here, 4), littleEndian(price, 16));
    this.setAttribute(item, KEY.info, toHex(compact(Buffer.byteLength(name)), name, ...encodedOption(encodedPrice)));
  }

  private lock(item) {
    this.setAttribute(item, KEY.transferDisabled, '');
  }

  private unlock(item) {
    const [collection, key, namespace] = [this.inventory, KEY.transferDisabled, 'Pallet'];
    this.chain.remove('ListingsCatalog.Attribute', [collection, item, namespace, key]);
    this.chain.emit('ListingsCatalog.AttributeCleared', { collection, maybe_item: item, key, namespace });
  }

  private setAttribute(item, key, value) {
    const [collection, namespace] = [this.inventory, 'Pallet'];
    this.chain.put('ListingsCatalog.Attribute', [collection, item, namespace, key], [value]);
    this.chain.emit('ListingsCatalog.AttributeSet', { collection, maybe_item: item, key, value, namespace });
  }
}

function encodedOption(bytes) {
  return bytes ? [[1], bytes] : [[0]];
}
