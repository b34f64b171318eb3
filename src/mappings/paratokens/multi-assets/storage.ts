import type { Bytes, Hex, Integer, Variant } from '../../../chain/values.js';
import type { Context } from '../../engine/context.js';
import { toJson } from '../../engine/columns.js';
import type { Scope } from '../../engine/scope.js';
import {
  account,
  anyEnum,
  anything,
  bytes,
  integer,
  optional,
  smallInteger,
  struct,
  withVariants,
} from '../../engine/shapes.js';
import { map, plain, required } from '../../engine/storage-shapes.js';
import type { StorageNeed } from '../../engine/storage-shapes.js';
import { upsertCollection } from '../../nfts/collections.js';
import type { TokenRef } from '../../nfts/tokens.js';
import { upsertAsset, assetIdOf, upsertBalance } from '../../assets/rows.js';
import { attributeWritten, clearAttributes } from '../attributes.js';
import { collectionEnded } from '../endings.js';
import { chunk } from '../shapes.js';
import type { LocalAsset } from './asset-ids.js';

export interface StoredAsset {
  owner: Hex;
  policy: { mint: { issuer: Hex; max_token_allowance?: Integer }; fungibility: Variant };
  supply: Variant<string, Integer>;
  next_token_id: number;
}

export type AttributeKeys = [asset: Integer, token: number | undefined, key: Bytes];

const storedAsset = struct({
  owner: account,
  policy: struct({ mint: struct({ issuer: account, max_token_allowance: optional(integer) }), fungibility: anyEnum }),
  supply: withVariants({ CirculatingSupply: integer }),
  next_token_id: smallInteger,
});

export function assetStorage(pallet: string): StorageNeed[] {
  return required(pallet, {
    NextLocalAssetId: plain(integer),
    Assets: map([integer], storedAsset),
    FungibleBalances: map([account, integer], integer),
    NonFungibleBalances: map([account, integer, anything], chunk),
    Attributes: map([integer, optional(integer), bytes], bytes),
  });
}

/** As the block left it, or else as it was before: a burned asset is deleted. */
export async function readAsset({ block }: Scope, { pallet, localId }: LocalAsset): Promise<StoredAsset | undefined> {
  const id = BigInt(localId);
  return (await block.storage.get<StoredAsset>(pallet, 'Assets', id)) ?? block.previous.get(pallet, 'Assets', id);
}

export function refreshAsset(scope: Scope, ref: LocalAsset): void {
  scope.atEnd('collections', `${ref.pallet} ${ref.localId}`, async () => {
    const stored = await scope.block.storage.get<StoredAsset>(ref.pallet, 'Assets', BigInt(ref.localId));
    return (ctx) => (stored ? assetStored(ctx, ref, stored) : collectionEnded(ctx, ref));
  });
}

async function assetStored(ctx: Context, ref: LocalAsset, { owner, policy, supply }: StoredAsset): Promise<void> {
  const roles = { ownerId: owner, issuerId: policy.mint.issuer };
  const isFungible = policy.fungibility.type === 'Fungible';
  if (isFungible) await upsertAsset(ctx, ref, { ...roles, supply: BigInt(supply.value), status: 'LIVE' });
  const allowance = policy.mint.max_token_allowance;
  await upsertCollection(ctx, ref, {
    ...roles,
    assetId: isFungible ? await assetIdOf(ctx, ref) : null,
    maxSupply: allowance === undefined ? null : BigInt(allowance),
    mintingPolicy: toJson(policy.mint),
    // No call changes a policy.
    mintingPolicyMutable: false,
    config: toJson(policy),
  });
}

export function refreshBalance(scope: Scope, ref: LocalAsset, who: Hex): void {
  scope.atEnd('balances', `${ref.pallet} ${ref.localId} ${who}`, async () => {
    const stored = await scope.block.storage.get<Integer>(ref.pallet, 'FungibleBalances', who, BigInt(ref.localId));
    const state = { free: BigInt(stored ?? 0), held: 0n, frozen: 0n, status: 'LIQUID' as const };
    return (ctx) => upsertBalance(ctx, ref, who, state);
  });
}

/** No event says whether a burn took the token's attributes, and only the index knows which of a range had any. */
export async function refreshAttributesAfterBurn(ctx: Context, scope: Scope, token: TokenRef): Promise<void> {
  const { collection, localId } = token;
  const subject = { collection, item: localId };
  if (!(await clearAttributes(ctx, subject))) return;
  const prefix = [BigInt(collection.localId ?? ''), Number(localId)];
  const entries = await scope.block.storage.entries<AttributeKeys, Bytes>(collection.pallet, 'Attributes', ...prefix);
  for (const { keys, value } of entries) await attributeWritten(ctx, subject, keys[2], value);
}
