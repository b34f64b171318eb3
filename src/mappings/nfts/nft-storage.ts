import { localIdOf, toHex, toText } from '../../chain/values.js';
import type { Hex, Integer, Variant } from '../../chain/values.js';
import { Collection, Token } from '../../model/entities.js';
import type { Context } from '../core/context.js';
import type { Scope } from '../core/scope.js';
import { toJson } from '../core/json.js';
import { nativeAsset } from '../tokens/native.js';
import { attributesFound } from './attributes.js';
import type { AttributeRef } from './attributes.js';
import { collectionDestroyed, collectionFound } from './collections.js';
import type { CollectionRef } from './collections.js';
import { tokenBurned, tokenFound } from './tokens.js';
import type { TokenRef } from './tokens.js';

const ROLE = { issuer: 1, freezer: 2, admin: 4 };
/** In an item's settings, a set bit takes the ability away. */
const TRANSFER_LOCK = 1n;
/** The attribute by which another pallet disables an item's transfer. */
const TRANSFER_DISABLED = Uint8Array.of(1);
export const PALLET_NAMESPACE: Variant = { type: 'Pallet', value: undefined };

export function collectionRef(pallet: string, collection: unknown): CollectionRef {
  return { pallet, localId: localIdOf(collection) };
}

export function tokenRef(pallet: string, collection: unknown, item: unknown): TokenRef {
  return { collection: collectionRef(pallet, collection), localId: localIdOf(item) };
}

export function attributeRef(pallet: string, [collection, item, namespace, key]: AttributeKeys): AttributeRef {
  return {
    collection: collectionRef(pallet, collection),
    item: item === undefined ? undefined : localIdOf(item),
    namespace,
    key,
  };
}

type AttributeKeys = [collection: unknown, item: unknown, namespace: Variant, key: AttributeRef['key']];

export function refreshCollection(scope: Scope, pallet: string, id: unknown): void {
  const ref = collectionRef(pallet, id);
  const { storage } = scope.block;
  scope.atEnd('collections', `${pallet} ${ref.localId}`, async () => {
    const [details, roles, config, metadata] = await Promise.all([
      storage.get<{ owner: Hex }>(pallet, 'Collection', id),
      storage.entries<[unknown, Hex], number>(pallet, 'CollectionRoleOf', id),
      storage.get<{ max_supply?: number }>(pallet, 'CollectionConfigOf', id),
      storage.get<{ data: Uint8Array }>(pallet, 'CollectionMetadataOf', id),
    ]);
    if (!details) return undefined;
    const holderOf = (role: number): Hex | undefined => roles.find(({ value }) => value & role)?.keys[1];
    return (ctx) =>
      collectionFound(ctx, ref, {
        ownerId: details.owner,
        issuerId: holderOf(ROLE.issuer),
        adminId: holderOf(ROLE.admin),
        freezerId: holderOf(ROLE.freezer),
        maxSupply: config?.max_supply === undefined ? null : BigInt(config.max_supply),
        config: toJson(config),
        ...metadataFields(metadata),
      });
  });
}

export function refreshToken(scope: Scope, pallet: string, collection: unknown, item: unknown): void {
  const ref = tokenRef(pallet, collection, item);
  const read = <Value>(name: string, ...more: unknown[]): Promise<Value | undefined> =>
    scope.block.storage.get(pallet, name, collection, item, ...more);
  scope.atEnd('tokens', `${pallet} ${ref.collection.localId} ${ref.localId}`, async () => {
    const [details, listing, metadata, config, disabled] = await Promise.all([
      read<{ owner: Hex }>('Item'),
      read<[Integer, Hex | undefined]>('ItemPriceOf'),
      read<{ data: Uint8Array }>('ItemMetadataOf'),
      read<Integer>('ItemConfigOf'),
      read('Attribute', PALLET_NAMESPACE, TRANSFER_DISABLED),
    ]);
    if (!details) return undefined;
    return (ctx) =>
      tokenFound(ctx, ref, {
        owner: details.owner,
        price: listing && { asset: nativeAsset(scope.layout), amount: BigInt(listing[0]) },
        reservedBuyerId: listing?.[1],
        locked: (BigInt(config ?? 0) & TRANSFER_LOCK) > 0n || disabled !== undefined,
        ...metadataFields(metadata),
      });
  });
}

/** Those of one item, or with no item all of the collection's. */
export function refreshAttributes(scope: Scope, pallet: string, collection: unknown, item?: unknown): void {
  const subject = {
    collection: collectionRef(pallet, collection),
    item: item === undefined ? undefined : localIdOf(item),
  };
  scope.atEnd('attributes', `${pallet} ${subject.collection.localId} ${subject.item ?? ''}`, async () => {
    const prefix = item === undefined ? [collection] : [collection, item];
    const entries = await scope.block.storage.entries<AttributeKeys, [Uint8Array]>(pallet, 'Attribute', ...prefix);
    const attributes = entries.map(({ keys, value }) => ({ ref: attributeRef(pallet, keys), value: value[0] }));
    return (ctx) => attributesFound(ctx, subject, attributes);
  });
}

export async function loadNfts(scope: Scope, pallet: string): Promise<void> {
  const { storage } = scope.block;
  const [collections, items] = await Promise.all([
    storage.entries<[unknown], unknown>(pallet, 'Collection'),
    storage.entries<[unknown, unknown], unknown>(pallet, 'Item'),
  ]);
  const stored = new Map(collections.map(({ keys }) => [localIdOf(keys[0]), new Set<string>()]));
  for (const { keys } of collections) {
    refreshCollection(scope, pallet, keys[0]);
    refreshAttributes(scope, pallet, keys[0]);
  }
  for (const {
    keys: [collection, item],
  } of items) {
    stored.get(localIdOf(collection))?.add(localIdOf(item));
    refreshToken(scope, pallet, collection, item);
  }
  scope.atEnd('removals', pallet, () => (ctx) => keepOnly(ctx, pallet, stored));
}

async function keepOnly(ctx: Context, pallet: string, stored: Map<string, Set<string>>): Promise<void> {
  for (const row of await ctx.find(Collection, {})) {
    if (row.pallet !== pallet || row.destroyed) continue;
    const collection = { pallet, localId: row.localId ?? '' };
    const items = stored.get(collection.localId);
    for (const { localId, ownerId } of await ctx.find(Token, { collectionId: row.id })) {
      if (ownerId && !items?.has(localId)) await tokenBurned(ctx, { collection, localId }, ownerId);
    }
    if (!items) await collectionDestroyed(ctx, collection);
  }
}

function metadataFields(stored: { data: Uint8Array } | undefined): Pick<Token, 'metadata' | 'metadataRaw'> {
  return { metadata: stored && toText(stored.data), metadataRaw: stored && toHex(stored.data) };
}
