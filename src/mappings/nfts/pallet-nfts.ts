import type { ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import type { Integer } from '../../chain/values.js';
import { activityOnly, each, on } from '../core/adapter.js';
import type { Adapter, EventRule } from '../core/adapter.js';
import type { Context, Step } from '../core/context.js';
import type { Scope } from '../core/scope.js';
import { account, anything, bytes, integer, oneOf, optional } from '../core/shapes.js';
import { nativeAsset } from '../tokens/native.js';
import { attributeCleared, attributeSet } from './attributes.js';
import { collectionDestroyed, collectionFound, liveCollection } from './collections.js';
import {
  attributeRef,
  collectionRef,
  loadNfts,
  refreshAttributes,
  refreshCollection,
  refreshToken,
  tokenRef,
} from './nft-storage.js';
import { tokenBurned, tokenMinted, tokenTransferred } from './tokens.js';
import type { Sale } from './tokens.js';

const COLLECTION_EVENTS = `OwnerChanged TeamChanged CollectionLocked CollectionConfigChanged CollectionMintSettingsUpdated
  CollectionMaxSupplySet CollectionMetadataSet CollectionMetadataCleared`;
const ITEM_EVENTS =
  'ItemTransferLocked ItemTransferUnlocked ItemMetadataSet ItemMetadataCleared ItemPriceSet ItemPriceRemoved';
const EVENTS_WITHOUT_STATE = `ItemPropertiesLocked PreSignedAttributesSet ItemAttributesApprovalAdded TransferApproved
  ApprovalCancelled AllApprovalsCancelled TipSent Redeposited`;
const EVENTS_WITHOUT_COLLECTION =
  'NextCollectionIdIncremented OwnershipAcceptanceChanged SwapCreated SwapCancelled SwapClaimed';

const collection = anything;
const item = anything;
const attribute = {
  collection,
  maybe_item: optional(anything),
  key: bytes,
  namespace: oneOf('Pallet', 'CollectionOwner', 'ItemOwner', 'Account'),
};

/** Recognises a transfer that another pallet made as part of a sale. */
export type SaleFinder = (scope: Scope, transfer: ChainEvent) => Promise<Sale | undefined>;

export function palletNfts(pallet: string, findOtherSale?: SaleFinder): Adapter {
  const concerns =
    (id: unknown): Step =>
    async (ctx: Context) => {
      ctx.concerns.communityId = (await liveCollection(ctx, collectionRef(pallet, id)))?.communityId;
    };
  const created = (owner: 'creator' | 'owner'): EventRule =>
    on({ collection, [owner]: account }, (e, scope) => {
      refreshCollection(scope, pallet, e.collection);
      return (ctx) => collectionFound(ctx, collectionRef(pallet, e.collection), { ownerId: e[owner] as string });
    });
  const silentAttributes = on({ collection, item }, (e, scope) => {
    refreshAttributes(scope, pallet, e.collection, e.item);
    return concerns(e.collection);
  });
  return {
    pallet,
    events: {
      // Created names the owner `creator`, and the admin `owner`.
      Created: created('creator'),
      ForceCreated: created('owner'),
      Destroyed: on({ collection }, (e) => (ctx) => collectionDestroyed(ctx, collectionRef(pallet, e.collection))),
      Issued: on({ collection, item, owner: account }, (e, scope) => {
        refreshToken(scope, pallet, e.collection, e.item);
        return (ctx) => tokenMinted(ctx, tokenRef(pallet, e.collection, e.item), e.owner);
      }),
      Transferred: on({ collection, item, from: account, to: account }, async (e, scope, event) => {
        const sale = purchaseAfter(scope, event) ?? (await findOtherSale?.(scope, event));
        return (ctx) => tokenTransferred(ctx, tokenRef(pallet, e.collection, e.item), e.from, e.to, sale);
      }),
      ItemBought: on({ collection, price: integer }, (e) => concerns(e.collection)),
      Burned: on(
        { collection, item, owner: account },
        (e) => (ctx) => tokenBurned(ctx, tokenRef(pallet, e.collection, e.item), e.owner),
      ),
      AttributeSet: on({ ...attribute, value: bytes }, (e, scope) => {
        if (e.maybe_item !== undefined && e.namespace.type === 'Pallet')
          refreshToken(scope, pallet, e.collection, e.maybe_item);
        return (ctx) =>
          attributeSet(ctx, attributeRef(pallet, [e.collection, e.maybe_item, e.namespace, e.key]), e.value);
      }),
      AttributeCleared: on(attribute, (e, scope) => {
        if (e.maybe_item !== undefined && e.namespace.type === 'Pallet')
          refreshToken(scope, pallet, e.collection, e.maybe_item);
        return (ctx) => attributeCleared(ctx, attributeRef(pallet, [e.collection, e.maybe_item, e.namespace, e.key]));
      }),
      // The first deletes the delegate's attributes with no event; the second gives its key decoded.
      ...each('ItemAttributesApprovalRemoved PalletAttributeSet', silentAttributes),
      ...each(
        COLLECTION_EVENTS,
        on({ collection }, (e, scope) => {
          refreshCollection(scope, pallet, e.collection);
          return concerns(e.collection);
        }),
      ),
      ...each(
        ITEM_EVENTS,
        on({ collection, item }, (e, scope) => {
          refreshToken(scope, pallet, e.collection, e.item);
          return concerns(e.collection);
        }),
      ),
      ...each(
        EVENTS_WITHOUT_STATE,
        on({ collection }, (e) => concerns(e.collection)),
      ),
      ...each(EVENTS_WITHOUT_COLLECTION, activityOnly),
    },
    loadState: (scope) => loadNfts(scope, pallet),
  };
}

/** A purchase is a Transferred and then at once an ItemBought. Together they are one change of owner. */
function purchaseAfter({ block, layout }: Scope, transfer: ChainEvent): Sale | undefined {
  const next = block.events[transfer.index + 1];
  if (!isEvent(next, transfer.pallet, 'ItemBought')) return undefined;
  return { asset: nativeAsset(layout), amount: BigInt((next.fields as { price: Integer }).price) };
}
