import { Bytes, Option, Tuple } from '@polkadot-api/substrate-bindings';
import { decodeUntrusted } from '../../chain/runtime/decoding.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import { fieldsOf } from '../../chain/runtime/types.js';
import { localIdOf, toHex, toText } from '../../chain/values.js';
import type { Integer } from '../../chain/values.js';
import { Collection, Community, Listing, Token } from '../../model/entities.js';
import { each, on, withoutEffect } from '../engine/adapter.js';
import type { Adapter } from '../engine/adapter.js';
import type { Context } from '../engine/context.js';
import type { Scope } from '../engine/scope.js';
import { anything, smallInteger } from '../engine/shapes.js';
import { paymentAsset } from '../payments/currency.js';
import { assetIdOf } from '../assets/rows.js';
import { collectionRef, liveCollection } from '../nfts/collections.js';
import { readPalletAttribute } from '../nfts/state.js';
import { liveToken, newestToken, tokenRef } from '../nfts/tokens.js';

const SUBSCRIPTION_EVENTS = `SubscriptionConditionsSet SubscriptionConditionsWithdrawn SubscriptionExclusiveSet
  SubscriptionPolicySet SubscriptionStarted SubscriptionCharged SubscriptionSuspended SubscriptionRestored
  SubscriptionDefaulted SubscriptionEnded SubscriptionReplaced CancellationRequested ReplacementScheduled
  ReplacementDropped ItemAmended AmendmentEnacted AmendmentInForce`;

/** The pallet keeps a listing as these attributes on the catalog's NFTs. */
const KEY = { archived: 0x00, creator: 0x0a, info: 0x0b, notForResale: 0x0c };
const ACCOUNT_BYTES = 32;

type Info = [name: Uint8Array, price: { asset: unknown; amount: Integer } | undefined];

export function listingAdapters(listings: Pallet, catalog: string, needs: Adapter['needs']): Adapter[] {
  const merchantOf =
    (inventory: unknown) =>
    async (ctx: Context): Promise<void> => {
      ctx.participants.communityId = await merchantId(ctx, inventory);
    };
  const concernsMerchant = on({ inventory_id: anything }, (e) => merchantOf(e.inventory_id));
  const own: Adapter = {
    pallet: listings.name,
    needs,
    events: {
      ...each(
        'InventoryCreated InventoryArchived',
        on({ merchant: smallInteger, id: anything }, (e) => merchantOf([e.merchant])),
      ),
      ...each('ItemPublished ItemPriceSet ItemPriceCleared MarkNotForResale', concernsMerchant),
      ...each(
        SUBSCRIPTION_EVENTS,
        withoutEffect(
          'Subscriptions are no entity. Each charge is a direct payment, with its own event.',
          concernsMerchant,
        ),
      ),
    },
    // The catalog's events are complete, whereas a contract can change a listing with no event of this pallet.
    onEvent({ pallet, fields }, scope) {
      if (pallet !== catalog) return;
      const { collection, maybe_item, item = maybe_item } = (fields ?? {}) as Record<string, unknown>;
      if (collection !== undefined) refreshInventory(scope, catalog, collection);
      if (collection !== undefined && item !== undefined) refreshListing(scope, listings, catalog, collection, item);
    },
    async loadState(scope) {
      const { storage } = scope.block;
      for (const { keys } of await storage.entries<[unknown], unknown>(catalog, 'Collection'))
        refreshInventory(scope, catalog, keys[0]);
      for (const { keys } of await storage.entries<[unknown, unknown], unknown>(catalog, 'Item'))
        refreshListing(scope, listings, catalog, ...keys);
    },
  };
  const burned = on(
    { collection: anything, item: anything },
    (e) => (ctx) => listingEnded(ctx, catalog, e.collection, e.item),
  );
  return [own, { pallet: catalog, context: true, events: { Burned: burned } }];
}

function readAttribute(
  scope: Scope,
  catalog: string,
  collection: unknown,
  item: unknown,
  key: number,
): Promise<Uint8Array | undefined> {
  return readPalletAttribute(scope.block.storage, catalog, [collection, item], Uint8Array.of(key));
}

function refreshInventory(scope: Scope, catalog: string, id: unknown): void {
  scope.atEnd('listings', `inventory ${localIdOf(id)}`, async () => {
    const archived = (await readAttribute(scope, catalog, id, undefined, KEY.archived)) !== undefined;
    return async (ctx) => {
      const inventory = await liveCollection(ctx, collectionRef(catalog, id));
      if (inventory) await ctx.update(Collection, inventory, { archived, communityId: await merchantId(ctx, id) });
    };
  });
}

function refreshListing(scope: Scope, listings: Pallet, catalog: string, inventory: unknown, item: unknown): void {
  scope.atEnd('listings', `item ${localIdOf([inventory, item])}`, async () => {
    const keys = [KEY.creator, KEY.info, KEY.notForResale];
    const [ownPrice, creator, info, notForResale] = await Promise.all([
      scope.block.storage.get(catalog, 'ItemPriceOf', inventory, item),
      ...keys.map((key) => readAttribute(scope, catalog, inventory, item, key)),
    ]);
    const [name, price] = (info && decodeInfo(scope, listings, info)) ?? [];
    return async (ctx) => {
      const token = await liveToken(ctx, tokenRef(catalog, inventory, item));
      if (!token) return;
      const asking = {
        price: price && BigInt(price.amount),
        priceAssetId: price && (await assetIdOf(ctx, paymentAsset(scope, price.asset))),
      };
      await ctx.save(Listing, {
        id: token.id,
        tokenId: token.id,
        inventoryId: token.collectionId,
        communityId: await merchantId(ctx, inventory),
        name: name && toText(name),
        creatorId: creator?.length === ACCOUNT_BYTES ? toHex(creator) : null,
        ...asking,
        notForResale: notForResale !== undefined,
        active: true,
      });
      // A price set on the NFT itself comes first.
      if (!ownPrice) await ctx.update(Token, token, asking);
    };
  });
}

function decodeInfo({ block }: Scope, listings: Pallet, bytes: Uint8Array): Info | undefined {
  const { price } = fieldsOf(listings.events.ItemPriceSet);
  if (!price) throw new Error(`${listings.name}.ItemPriceSet has no price to give the type of a listing's price`);
  return decodeUntrusted(Tuple(Bytes(), Option(block.runtime.types.codec(price))).dec, bytes) as Info | undefined;
}

async function listingEnded(ctx: Context, catalog: string, inventory: unknown, item: unknown): Promise<void> {
  const token = await newestToken(ctx, tokenRef(catalog, inventory, item));
  const listing = token && (await ctx.get(Listing, token.id));
  if (listing) await ctx.update(Listing, listing, { active: false, price: null, priceAssetId: null });
}

/** An inventory's id is its merchant's community id and a number. */
async function merchantId(ctx: Context, inventory: unknown): Promise<string | undefined> {
  return (await ctx.get(Community, localIdOf([inventory].flat()[0])))?.id;
}
