import { account, MadeUpChain } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';

const text = (value) => value?.toString() ?? null;
const ROLES = { issuer: 1, freezer: 2, admin: 4 };

/** The state of pallet-nfts or pallet-uniques in plain objects, written out as that pallet's storage after each block. */
export class ItemModel {
  collections = new Map();
  /** Each change of owner, as [block, collection, item, kind, from, to, price]. */
  history = [];
  private written = [];

  constructor(readonly generation) {
    this.metadata = generation.metadata();
    this.chain = new MadeUpChain({ metadata: this.metadata, specVersion: 1 });
  }

  block(contents) {
    this.chain.block(() => {
      this.chain.signed(account('anyone'), call('System.remark'), contents);
      this.writeStorage();
    });
  }

  emit(name, fields) {
    const [spelled, values] = this.generation.spell(name, fields);
    this.chain.emit(`${this.generation.pallet}.${spelled}`, values);
  }

  note(collection, item, kind, from, to, price = undefined) {
    this.history.push([this.chain.height, `${collection}`, `${item}`, kind, from, to, text(price)]);
  }

  /** What the index must hold now. */
  tables() {
    const tables = { collections: [], tokens: [], approvals: [], attributes: [] };
    for (const c of this.collections.values()) {
      const { owner, issuer, admin, freezer, frozen, metadata } = c;
      tables.collections.push([`${c.id}`, owner, issuer, admin, freezer, frozen, text(metadata), `${c.items.size}`]);
      for (const { item, key, value } of c.attributes.values())
        tables.attributes.push([`${c.id}`, text(item), key, value, c.items.has(item)]);
      for (const [id, item] of c.items) {
        const name = [`${c.id}`, `${id}`];
        const listing = [text(item.price), text(item.buyer)];
        tables.tokens.push([...name, item.owner, ...listing, item.locked, text(c.itemMetadata.get(id))]);
        for (const [who, deadline] of item.delegates)
          tables.approvals.push([...name, item.owner, who, deadline ?? null]);
      }
    }
    return tables;
  }

  writeStorage() {
    const { pallet, isUniques } = this.generation;
    for (const [name, keys] of this.written) this.chain.remove(`${pallet}.${name}`, keys);
    this.written = [...this.collections.values()].flatMap((c) => [...(isUniques ? uniquesEntries : nftsEntries)(c)]);
    for (const [name, keys, value] of this.written) this.chain.put(`${pallet}.${name}`, keys, value);
  }
}

function* uniquesEntries({ id, owner, issuer, admin, freezer, frozen, metadata, items, itemMetadata, attributes }) {
  yield ['Class', [id], { owner, issuer, admin, freezer, is_frozen: frozen }];
  if (metadata) yield ['ClassMetadataOf', [id], { data: metadata }];
  for (const [item, data] of itemMetadata) yield ['InstanceMetadataOf', [id, item], { data }];
  for (const { item, key, value } of attributes.values()) yield ['Attribute', [id, item, key], [value]];
  for (const [item, { owner, delegates, locked, price, buyer }] of items) {
    yield ['Asset', [id, item], { owner, approved: [...delegates.keys()][0], is_frozen: locked }];
    if (price !== undefined) yield ['ItemPriceOf', [id, item], [price, buyer]];
  }
}

function* nftsEntries({ id, owner, frozen, metadata, items, itemMetadata, attributes, ...team }) {
  yield ['Collection', [id], { owner }];
  // Bit 1 locks metadata, and must not be taken for the lock on transfer.
  yield ['CollectionConfigOf', [id], { settings: frozen ? 3 : 2 }];
  const rolesOf = (who) => Object.entries(ROLES).reduce((sum, [role, bit]) => sum + (team[role] === who ? bit : 0), 0);
  for (const role of Object.keys(ROLES)) yield ['CollectionRoleOf', [id, team[role]], rolesOf(team[role])];
  if (metadata) yield ['CollectionMetadataOf', [id], { data: metadata }];
  for (const [item, data] of itemMetadata) yield ['ItemMetadataOf', [id, item], { data }];
  for (const { item, key, value } of attributes.values())
    yield ['Attribute', [id, item, 'CollectionOwner', key], [value]];
  for (const [item, { owner, delegates, locked, price, buyer }] of items) {
    yield ['Item', [id, item], { owner, approvals: [...delegates] }];
    yield ['ItemConfigOf', [id, item], { settings: locked ? 3 : 2 }];
    if (price !== undefined) yield ['ItemPriceOf', [id, item], [price, buyer]];
  }
}
