import { account } from '../../support/made-up-chain.js';

export const PEOPLE = ['alice', 'bob', 'carol', 'dave'].map(account);

export function create(model, id, owner, admin) {
  const [items, itemMetadata, attributes] = [new Map(), new Map(), new Map()];
  const team = { issuer: admin, admin, freezer: admin };
  model.collections.set(id, { id, owner, ...team, frozen: false, items, itemMetadata, attributes });
}

export function mint(c, item, owner) {
  c.items.set(item, { owner, locked: false, delegates: new Map() });
  return c.items.get(item);
}

/** One thing that the pallet allows, to one of a few ids, so that ids are often used again. */
export function randomMove(model, random) {
  const { below, pick } = random;
  const [collection, item, owner] = [below(2), below(3), pick(PEOPLE)];
  const c = model.collections.get(collection);
  if (!c) {
    const admin = pick(PEOPLE);
    create(model, collection, owner, admin);
    model.emit('Created', { collection, creator: owner, owner: admin });
  } else if (below(4) === 0) pick(collectionMoves(model, c, random))();
  else if (c.items.has(item)) pick(itemMoves(model, c, item, random))();
  else {
    mint(c, item, owner);
    model.note(collection, item, 'MINT', null, owner);
    model.emit('Issued', { collection, item, owner });
  }
}

function collectionMoves(model, c, { below, pick }) {
  const { isUniques } = model.generation;
  const collection = c.id;
  const attribute = { collection, maybe_item: pick([undefined, 0, 1]), key: pick(['hue', 'size']) };
  const namespace = isUniques ? {} : { namespace: 'CollectionOwner' };
  const slot = `${attribute.maybe_item} ${attribute.key}`;
  const setAttribute = (value = `value ${below(9)}`) => {
    c.attributes.set(slot, { item: attribute.maybe_item, key: attribute.key, value });
    model.emit('AttributeSet', { ...attribute, value, ...namespace });
  };
  return [
    setAttribute,
    setAttribute,
    () => c.attributes.delete(slot) && model.emit('AttributeCleared', { ...attribute, ...namespace }),
    () => model.emit('OwnerChanged', { collection, new_owner: (c.owner = pick(PEOPLE)) }),
    () => {
      const team = { issuer: pick(PEOPLE), admin: pick(PEOPLE), freezer: pick(PEOPLE) };
      Object.assign(c, team);
      model.emit('TeamChanged', { collection, ...team });
    },
    () => {
      c.frozen = !c.frozen;
      const uniquesEvent = pick([c.frozen ? 'CollectionFrozen' : 'CollectionThawed', 'ItemStatusChanged']);
      model.emit(isUniques ? uniquesEvent : c.frozen ? 'CollectionLocked' : 'CollectionConfigChanged', { collection });
    },
    () => {
      c.metadata = c.metadata ? undefined : `about ${below(9)}`;
      if (c.metadata) model.emit('CollectionMetadataSet', { collection, data: c.metadata });
      else model.emit('CollectionMetadataCleared', { collection });
    },
    () => {
      for (const [item, { owner }] of [...c.items].sort(([a], [b]) => a - b)) {
        model.note(collection, item, 'BURN', owner, null);
        if (!isUniques) model.emit('Burned', { collection, item, owner });
      }
      model.collections.delete(collection);
      model.emit('Destroyed', { collection });
    },
  ];
}

function itemMoves(model, c, item, { below, pick }) {
  const { isUniques, sells, keepsDelegate } = model.generation;
  const token = c.items.get(item);
  const [name, owner, other] = [{ collection: c.id, item }, token.owner, token.buyer ?? pick(PEOPLE)];
  const transfer = (price = undefined) => {
    Object.assign(token, { owner: other, price: undefined, buyer: undefined });
    if (!keepsDelegate) token.delegates.clear();
    model.note(c.id, item, price === undefined ? 'TRANSFER' : 'SALE', owner, other, price);
    model.emit('Transferred', { ...name, from: owner, to: other });
    if (price !== undefined) model.emit('ItemBought', { ...name, price, seller: owner, buyer: other });
  };
  const approve = () => {
    const deadline = isUniques ? undefined : pick([undefined, 500]);
    if (isUniques) token.delegates.clear();
    token.delegates.set(other, deadline);
    if (isUniques) model.emit('ApprovedTransfer', { ...name, owner, delegate: other });
    else model.emit('TransferApproved', { ...name, owner, delegate: other, deadline });
  };
  const trade = () => {
    if (token.price !== undefined) return transfer(token.price);
    Object.assign(token, { price: pick([0n, 2n ** 70n]), buyer: pick([undefined, other]) });
    model.emit('ItemPriceSet', { ...name, price: token.price, whitelisted_buyer: token.buyer });
  };
  const unlist = () => {
    Object.assign(token, { price: undefined, buyer: undefined });
    model.emit('ItemPriceRemoved', name);
  };
  return [
    transfer,
    approve,
    approve,
    ...(sells ? [trade, trade, trade, unlist] : []),
    () => {
      const [delegate] = token.delegates.keys();
      if (!isUniques && below(2)) {
        token.delegates.clear();
        model.emit('AllApprovalsCancelled', { ...name, owner });
      } else if (token.delegates.delete(delegate)) model.emit('ApprovalCancelled', { ...name, owner, delegate });
    },
    () => {
      const [lock, unlock] = isUniques ? ['Frozen', 'Thawed'] : ['ItemTransferLocked', 'ItemTransferUnlocked'];
      token.locked = !token.locked;
      model.emit(token.locked ? lock : unlock, name);
    },
    () => {
      const [prefix, data] = [isUniques ? '' : 'Item', `ipfs://${below(9)}`];
      if (c.itemMetadata.delete(item)) return model.emit(`${prefix}MetadataCleared`, name);
      c.itemMetadata.set(item, data);
      model.emit(`${prefix}MetadataSet`, { ...name, data });
    },
    () => {
      c.items.delete(item);
      if (!isUniques) c.itemMetadata.delete(item);
      model.note(c.id, item, 'BURN', owner, null);
      model.emit('Burned', { ...name, owner });
    },
  ];
}
