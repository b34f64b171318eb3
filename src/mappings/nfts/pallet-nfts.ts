import type { Variant } from '../../chain/values.js';
import { each, on, withoutEffect } from '../engine/adapter.js';
import type { Adapter } from '../engine/adapter.js';
import type { Scope } from '../engine/scope.js';
import { anything, bytes, oneOf, optional } from '../engine/shapes.js';
import { attributeRef, removeAttribute, upsertAttribute } from './attributes.js';
import { concernsCollection, itemRules } from './item-rules.js';
import type { SaleFinder } from './item-rules.js';
import { loadNfts, nftStorage, palletNftsStorage, refreshAttributes, refreshToken } from './state.js';

const COLLECTION_EVENTS = `OwnerChanged TeamChanged CollectionLocked CollectionConfigChanged CollectionMintSettingsUpdated
  CollectionMaxSupplySet CollectionMetadataSet CollectionMetadataCleared`;
const ITEM_EVENTS = `ItemTransferLocked ItemTransferUnlocked ItemMetadataSet ItemMetadataCleared ItemPriceSet
  ItemPriceRemoved TransferApproved ApprovalCancelled AllApprovalsCancelled`;

const attribute = {
  collection: anything,
  maybe_item: optional(anything),
  key: bytes,
  namespace: oneOf('Pallet', 'CollectionOwner', 'ItemOwner', 'Account'),
};

export function palletNfts(name: string, findOtherSale?: SaleFinder): Adapter {
  const pallet = palletNftsStorage(name);
  const { events, rereadCollection, rereadItem, onlyConcerns } = itemRules(pallet, on, findOtherSale);
  // Another pallet locks an item by an attribute.
  const rereadLock = (scope: Scope, e: { collection: unknown; maybe_item: unknown; namespace: Variant }): void => {
    if (e.maybe_item !== undefined && e.namespace.type === 'Pallet')
      refreshToken(scope, pallet, e.collection, e.maybe_item);
  };
  const rereadAttributes = on({ collection: anything, item: anything }, (e, scope) => {
    refreshAttributes(scope, pallet, e.collection, e.item);
    if (e.item !== undefined) refreshToken(scope, pallet, e.collection, e.item);
    return concernsCollection(pallet, e.collection);
  });
  return {
    pallet: name,
    events: {
      ...events,
      ...each(COLLECTION_EVENTS, rereadCollection),
      ...each(ITEM_EVENTS, rereadItem),
      AttributeSet: on({ ...attribute, value: bytes }, (e, scope) => {
        rereadLock(scope, e);
        const ref = attributeRef(name, [e.collection, e.maybe_item, e.namespace, e.key]);
        return (ctx) => upsertAttribute(ctx, ref, e.value);
      }),
      AttributeCleared: on(attribute, (e, scope) => {
        rereadLock(scope, e);
        return (ctx) => removeAttribute(ctx, attributeRef(name, [e.collection, e.maybe_item, e.namespace, e.key]));
      }),
      // The first deletes the delegate's attributes with no event; the second gives its key decoded.
      ...each('ItemAttributesApprovalRemoved PalletAttributeSet', rereadAttributes),
      ItemPropertiesLocked: onlyConcerns('Locks on metadata and attributes are not indexed; those on transfer are.'),
      PreSignedAttributesSet: onlyConcerns('Each attribute that it sets has an AttributeSet of its own.'),
      ItemAttributesApprovalAdded: onlyConcerns('The right to set attributes is no right to move the token.'),
      TipSent: onlyConcerns('The tip is a native transfer with its own event, and the token stays as it is.'),
      NextCollectionIdIncremented: withoutEffect('The counter only chooses the id that the next Created names.'),
      ...each('SwapCreated SwapCancelled', withoutEffect('An offer to swap moves and locks nothing.')),
      SwapClaimed: withoutEffect('The two Transferred before it are the swap.'),
    },
    storage: nftStorage(name),
    loadState: (scope) => loadNfts(scope, pallet),
  };
}
