// pallet-nfts, and the rules that pallet-uniques shares with it.
import type { LookupEntry } from '@polkadot-api/metadata-builders';
import type { ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import { fieldsOf } from '../../chain/runtime/types.js';
import type { Hex, Integer } from '../../chain/values.js';
import { nativeAsset } from '../assets/native/state.js';
import { type Adapter, each, type EventRule, NO_EFFECT, on } from '../engine/adapter.js';
import type { Layout } from '../engine/layout.js';
import { account, anything, bytes, integer, oneOf, optional, type ValuesOf } from '../engine/shapes.js';
import type { Scope } from '../engine/state.js';
import { type AttributeKeys, attributeRef, PALLET_NAMESPACE } from './attributes.js';
import { collectionRef } from './collections.js';
import * as handlers from './handlers.js';
import type { ItemTransferred } from './handlers.js';
import type { AttributeKey, CollectionKey } from './rows.js';
import { nftKeys, nftPallet, type NftPallet, nftStorage, touchAttribute, touchCollection, touchItem } from './state.js';
import { type Sale, tokenRef } from './tokens.js';

/** Storage tells all that these do. */
const COLLECTION_EVENTS = [
  ...['OwnerChanged', 'TeamChanged', 'CollectionLocked', 'CollectionConfigChanged', 'CollectionMintSettingsUpdated'],
  ...['CollectionMaxSupplySet', 'CollectionMetadataSet', 'CollectionMetadataCleared'],
];
const ITEM_EVENTS = [
  ...['ItemTransferLocked', 'ItemTransferUnlocked', 'ItemMetadataSet', 'ItemMetadataCleared'],
  ...['ItemPriceSet', 'ItemPriceRemoved', 'TransferApproved', 'ApprovalCancelled', 'AllApprovalsCancelled'],
];

const collection = anything;
const item = anything;
const namespace = oneOf('Pallet', 'CollectionOwner', 'ItemOwner', 'Account');
const attribute = { collection, maybe_item: optional(item), key: bytes, namespace };
const owned = { collection, item, owner: account };
export const TRANSFER = { collection, item, from: account, to: account };

/** The catalog of listings is the shop's to index. */
export function nftAdapters({ nfts, catalog }: Layout): Adapter[][] {
  return nfts.filter((pallet) => pallet !== catalog).map(({ name }) => [nftAdapter(name)]);
}

export function nftAdapter(name: string): Adapter {
  const pallet = nftPallet(name);
  const namesCollection = on({ collection }, (e) => collectionIn(pallet, e), handlers.handleCollectionNamed);
  return {
    pallet: name,
    events: {
      ...sharedRules(pallet, on, COLLECTION_EVENTS, ITEM_EVENTS),
      Transferred: on(TRANSFER, readTransfer, handlers.handleItemTransferred),
      AttributeSet: on(
        { ...attribute, value: bytes },
        (e, scope) => ({ ...readAttribute(pallet, e, scope), value: e.value }),
        handlers.handleAttributeSet,
      ),
      AttributeCleared: on(attribute, (e, scope) => readAttribute(pallet, e, scope), handlers.handleAttributeCleared),
      PalletAttributeSet: palletAttributeSet(pallet),
      ItemAttributesApprovalRemoved: on(
        { collection, item, delegate: account },
        (e) => ({ token: tokenRef(name, e.collection, e.item), delegate: e.delegate }),
        handlers.handleAttributesApprovalRemoved,
      ),
      // The right to set attributes is no right to move the token.
      ItemAttributesApprovalAdded: namesCollection,
      // Locks on metadata and attributes are not indexed; those on transfer are.
      ItemPropertiesLocked: namesCollection,
      // Each attribute that it sets has an AttributeSet of its own.
      PreSignedAttributesSet: namesCollection,
      // The tip is a native transfer with its own event.
      TipSent: namesCollection,
      // The counter only chooses the id that the next Created names.
      NextCollectionIdIncremented: NO_EFFECT,
      // An offer to swap moves and locks nothing, and the swap itself is two Transferred.
      ...each(['SwapCreated', 'SwapCancelled', 'SwapClaimed'], NO_EFFECT),
    },
    storage: nftStorage(name),
    keys: nftKeys(pallet),
  };
}

/** `rule` makes each rule, since the two pallets name their events' fields in different ways. */
export function sharedRules(
  pallet: NftPallet,
  rule: typeof on,
  collectionEvents: string[],
  itemEvents: string[],
): Adapter['events'] {
  const touchesCollection = rule(
    { collection },
    (e, scope) => ({ collection: touchCollection(scope, pallet, e.collection) }),
    handlers.handleCollectionNamed,
  );
  const touchesItem = rule(
    { collection, item },
    (e, scope) => ({ collection: touchItem(scope, pallet, e.collection, e.item).collection }),
    handlers.handleCollectionNamed,
  );
  return {
    ...each(collectionEvents, touchesCollection),
    ...each(itemEvents, touchesItem),
    // Created names the owner `creator`, and the admin `owner`.
    Created: created(pallet, rule, 'creator'),
    ForceCreated: created(pallet, rule, 'owner'),
    Destroyed: rule({ collection }, (e) => collectionIn(pallet, e), handlers.handleCollectionDestroyed),
    Issued: rule(
      owned,
      (e, scope) => ({ token: touchItem(scope, pallet, e.collection, e.item), owner: e.owner }),
      handlers.handleItemIssued,
    ),
    Burned: rule(
      owned,
      (e) => ({ token: tokenRef(pallet.name, e.collection, e.item), owner: e.owner }),
      handlers.handleItemBurned,
    ),
    // Its price goes into the row of the Transferred before it.
    ItemBought: on({ collection, price: integer }, (e) => collectionIn(pallet, e), handlers.handleCollectionNamed),
    // Only deposits change, and those show in the native balances.
    Redeposited: rule({ collection }, (e) => collectionIn(pallet, e), handlers.handleCollectionNamed),
    // Consent to own a collection changes nothing until OwnerChanged.
    OwnershipAcceptanceChanged: NO_EFFECT,
  };
}

export function readTransfer(e: ValuesOf<typeof TRANSFER>, scope: Scope, event: ChainEvent): ItemTransferred {
  const token = tokenRef(event.pallet, e.collection, e.item);
  return { token, from: e.from, to: e.to, sale: purchaseAfter(scope, event) };
}

/** A purchase is a Transferred and then at once an ItemBought. Together they are one change of owner. */
function purchaseAfter({ block, layout }: Scope, transfer: ChainEvent): Sale | undefined {
  const next = block.events[transfer.index + 1];
  if (!isEvent(next, transfer.pallet, 'ItemBought')) return undefined;
  const { price } = next.fields as { price: Integer };
  return { asset: nativeAsset(layout), amount: BigInt(price) };
}

function collectionIn({ name }: NftPallet, e: { collection: unknown }): CollectionKey {
  return { collection: collectionRef(name, e.collection) };
}

function created(pallet: NftPallet, rule: typeof on, ownerField: string): EventRule {
  return rule(
    { collection, [ownerField]: account },
    (e, scope) => ({ collection: touchCollection(scope, pallet, e.collection), owner: e[ownerField] as Hex }),
    handlers.handleCollectionCreated,
  );
}

function readAttribute(pallet: NftPallet, e: ValuesOf<typeof attribute>, scope: Scope): AttributeKey {
  // Another pallet locks an item by an attribute.
  const mayBeLock = e.maybe_item !== undefined && e.namespace.type === 'Pallet';
  if (mayBeLock) touchItem(scope, pallet, e.collection, e.maybe_item);
  return { attribute: attributeRef(pallet.name, [e.collection, e.maybe_item, e.namespace, e.key]) };
}

/** The event gives the attribute's key decoded. */
function palletAttributeSet(pallet: NftPallet): EventRule {
  return on(
    { collection, item, attribute: anything },
    (e, scope, event) => {
      const { runtime } = scope.block;
      const keyType = fieldsOf(runtime.pallet(pallet.name)?.events[event.name]).attribute as LookupEntry;
      const keys: AttributeKeys = [
        e.collection,
        e.item,
        PALLET_NAMESPACE,
        runtime.types.codec(keyType).enc(e.attribute),
      ];
      touchAttribute(scope, pallet, keys);
      if (e.item !== undefined) touchItem(scope, pallet, e.collection, e.item);
      return collectionIn(pallet, e);
    },
    handlers.handleCollectionNamed,
  );
}
