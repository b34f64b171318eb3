// The copies of the kitties tutorial: how each is declared, what it emits and what it stores.
import { editMetadata, runtimeMetadata } from '../../support/made-up-metadata.js';

const A = 'AccountId32';

/** The recorded runtime with its kitties pallet declared anew, under another name. */
function declared(name, declare) {
  return editMetadata(runtimeMetadata('kitties'), (editor) => {
    const pallet = editor.metadata.pallets.find((candidate) => candidate.name === 'Kitties');
    const dna = editor.fieldType(editor.valueTypeOf('Kitties.Kitties'), 'dna');
    const { events, storage } = declare({ dna, price: editor.option('u128'), listOf: (id) => listOf(editor, id) });
    pallet.name = pallet.storage.prefix = name;
    for (const { typeDef } of editor.metadata.types)
      for (const member of typeDef.value.members ?? []) if (member.name === 'Kitties') member.name = name;
    editor.metadata.types[pallet.event.typeId ?? pallet.event].typeDef.value.members.length = 0;
    const formerItems = pallet.storage.entries.map((entry) => entry.name).filter((item) => !(item in storage));
    for (const [event, fields] of Object.entries(events)) editor.setEvent(`${name}.${event}`, fields);
    for (const [item, [keys, value]] of Object.entries(storage)) editor.setStorage(`${name}.${item}`, keys, value);
    for (const item of formerItems) editor.removeStorage(`${name}.${item}`);
  });
}

function listOf(editor, type) {
  const { types } = editor.metadata;
  const typeDef = { type: 'Sequence', value: { typeParam: editor.type(type) } };
  return types.push({ id: types.length, path: [], params: [], typeDef, docs: [] }) - 1;
}

const bytesOf = (length) => (n) => `0x${(n + 1).toString(16).padStart(2, '0').repeat(length)}`;
export const dnaOf = bytesOf(16);

/** Events are lists of [name, fields]. `traits` are the dna, gender and info that the index must show. */
export const COPIES = {
  'tuples, hash ids and silent breeding': {
    pallet: 'Kitties',
    metadata: () => runtimeMetadata('kitties'),
    idOf: bytesOf(32),
    collides: true,
    owned: 'KittiesOwned',
    stored: ({ id, dna, price, owner }) => [['Kitties', [id], { dna, price, gender: 'Female', owner }]],
    traits: ({ dna }) => [dna, 'FEMALE', null],
    created: ({ owner, id }) => [['Created', [owner, id]]],
    bred: () => [],
    priced: ({ owner, id, price }) => [['PriceSet', [owner, id, price]]],
    moved: ({ id }, from, to) => [['Transferred', [from, to, id]]],
    sold: ({ id }, from, to, paid) => [['Bought', [to, from, id, paid]]],
  },
  collectibles: {
    pallet: 'Collectibles',
    metadata: () =>
      declared('Collectibles', ({ dna, price, listOf }) => ({
        events: {
          CollectibleCreated: { collectible: dna, owner: A },
          TransferSucceeded: { from: A, to: A, collectible: dna },
          PriceSet: { collectible: dna, price },
          Sold: { seller: A, buyer: A, collectible: dna, price: 'u128' },
        },
        storage: {
          CollectibleMap: [[dna], { unique_id: dna, price, color: 'u8', owner: A }],
          OwnerOfCollectibles: [[A], listOf(dna)],
        },
      })),
    idOf: dnaOf,
    owned: 'OwnerOfCollectibles',
    stored: ({ id, price, owner }) => [['CollectibleMap', [id], { unique_id: id, price, color: 3, owner }]],
    traits: ({ id }) => [id, null, { color: 3 }],
    created: ({ owner, id }) => [['CollectibleCreated', { collectible: id, owner }]],
    priced: ({ id, price }) => [['PriceSet', { collectible: id, price }]],
    moved: ({ id }, from, to) => [['TransferSucceeded', { from, to, collectible: id }]],
    sold: ({ id }, from, to, price) => [
      ['Sold', { seller: from, buyer: to, collectible: id, price }],
      ['TransferSucceeded', { from, to, collectible: id }],
    ],
  },
  'no id in Created, and a price that outlives a gift': {
    pallet: 'PalletTemplate',
    metadata: () =>
      declared('PalletTemplate', ({ price, listOf }) => ({
        events: {
          Created: { owner: A },
          Transferred: { from: A, to: A, kitty_id: 'H256' },
          PriceSet: { owner: A, kitty_id: 'H256', new_price: price },
          Sold: { buyer: A, kitty_id: 'H256', price: 'u128' },
        },
        storage: { Kitties: [['H256'], { dna: 'H256', owner: A, price }], KittiesOwned: [[A], listOf('H256')] },
      })),
    idOf: bytesOf(32),
    giftKeepsPrice: true,
    owned: 'KittiesOwned',
    stored: ({ id, price, owner }) => [['Kitties', [id], { dna: id, owner, price }]],
    traits: ({ id }) => [id, null, null],
    created: ({ owner }) => [['Created', { owner }]],
    priced: ({ owner, id, price }) => [['PriceSet', { owner, kitty_id: id, new_price: price }]],
    moved: ({ id }, from, to) => [['Transferred', { from, to, kitty_id: id }]],
    sold: ({ id }, from, to, price) => [
      ['Transferred', { from, to, kitty_id: id }],
      ['Sold', { buyer: to, kitty_id: id, price }],
    ],
  },
  'counter ids, keyed by owner': courseCopy({
    storage: (dna) => ({ Kitties: [[A, 'u32'], dna] }),
    stored: ({ id, dna, owner }) => [['Kitties', [owner, id], dna]],
    parties: (seller, buyer) => [seller, buyer],
  }),
  'counter ids, a map of owners and the buyer first': courseCopy({
    storage: (dna) => ({ Kitties: [['u32'], dna], Owner: [['u32'], A] }),
    stored: ({ id, dna, owner }) => [
      ['Kitties', [id], dna],
      ['Owner', [id], owner],
    ],
    parties: (seller, buyer) => [buyer, seller],
  }),
};

function courseCopy({ storage, stored, parties }) {
  return {
    pallet: 'Cats',
    metadata: () =>
      declared('Cats', ({ dna, price }) => ({
        events: {
          KittyCreated: [A, 'u32', dna],
          KittyBred: [A, 'u32', dna],
          KittyTransferred: [A, A, 'u32'],
          KittyPriceUpdated: [A, 'u32', price],
          KittySold: [A, A, 'u32', 'u128'],
        },
        storage: { ...storage(dna), KittyPrices: [['u32'], 'u128'] },
      })),
    idOf: (n) => n,
    stored: (kitty) => [
      ...stored(kitty),
      ...(kitty.price === undefined ? [] : [['KittyPrices', [kitty.id], kitty.price]]),
    ],
    traits: ({ dna }) => [dna, null, null],
    created: ({ owner, id, dna }) => [['KittyCreated', [owner, id, dna]]],
    bred: ({ owner, id, dna }) => [['KittyBred', [owner, id, dna]]],
    priced: ({ owner, id, price }) => [['KittyPriceUpdated', [owner, id, price]]],
    moved: ({ id }, from, to) => [['KittyTransferred', [from, to, id]]],
    sold: ({ id }, from, to, paid) => [['KittySold', [...parties(from, to), id, paid]]],
  };
}
