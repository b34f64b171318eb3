import { isVariant } from '../../../chain/values.js';
import type { Hex, Integer, Variant } from '../../../chain/values.js';
import { Asset, Balance, Collection } from '../../../model/entities.js';
import { UserError } from '../../../report/errors.js';
import type { Context } from '../../engine/context.js';
import { toJson } from '../../engine/columns.js';
import { liveCollection, upsertCollection } from '../../nfts/collections.js';
import { liveToken, mintToken, transferToken } from '../../nfts/tokens.js';
import { upsertAsset, assetIdOf, upsertBalance } from '../../assets/rows.js';
import type { AssetRef } from '../../assets/rows.js';
import { handleTransferred } from '../../assets/handlers.js';
import { nftBurned } from '../ranges.js';

const MINTING_POLICIES = ['NotAllowed', 'Issuer', 'OneTimeIssuer', 'NetworkCustom'];
const ZERO_ACCOUNT = `0x${'00'.repeat(32)}`;

/** The draft gives no storage layout, so nothing can stand in for events that Plaza has not seen. */
function unexplained(ctx: Context, { pallet, localId }: AssetRef, problem: string): UserError {
  return new UserError(
    `Block ${ctx.height}: in ${pallet} asset ${localId}, ${problem}. This pallet is indexed from its events alone.\n` +
      "Index into a new database from a block before the asset's creation.",
  );
}

export async function knownAsset(ctx: Context, ref: AssetRef): Promise<Collection> {
  const collection = await liveCollection(ctx, ref);
  if (!collection) throw unexplained(ctx, ref, 'something happens, but no indexed block created the asset');
  return collection;
}

/** The draft leaves MonetaryPolicy undefined: it is taken to be a MintingPolicy, or a struct that holds one. */
export async function assetCreated(ctx: Context, ref: AssetRef, ownerId: Hex, policy: unknown): Promise<void> {
  const minting = [policy, ...Object.values<unknown>({ ...(policy as object) })].find(
    (part): part is Variant => isVariant(part) && MINTING_POLICIES.includes(part.type),
  );
  await upsertCollection(ctx, ref, {
    ownerId,
    issuerId: minting?.type.endsWith('Issuer') ? (minting.value as Hex) : null,
    mintingPolicy: toJson(minting),
    mintingPolicyMutable: true,
    config: toJson(policy),
  });
}

export async function ownerChanged(ctx: Context, ref: AssetRef, ownerId: Hex): Promise<void> {
  const { assetId } = await ctx.update(Collection, await knownAsset(ctx, ref), { ownerId });
  if (assetId) await ctx.update(Asset, await ctx.require(Asset, assetId), { ownerId });
}

/** A OneTimeIssuer policy becomes immutable with the first mint. */
export async function noteMint(ctx: Context, ref: AssetRef): Promise<Collection> {
  const collection = await knownAsset(ctx, ref);
  const isOneTime = (collection.mintingPolicy as Partial<Variant> | null | undefined)?.type === 'OneTimeIssuer';
  return isOneTime ? ctx.update(Collection, collection, { mintingPolicyMutable: false }) : collection;
}

export async function fungibleMinted(ctx: Context, ref: AssetRef, to: Hex, amount: bigint): Promise<void> {
  const collection = await noteMint(ctx, ref);
  if (!collection.assetId) {
    await upsertAsset(ctx, ref, {
      ownerId: collection.ownerId,
      issuerId: collection.issuerId,
      supply: 0n,
      status: 'LIVE',
    });
    await ctx.update(Collection, collection, { assetId: await assetIdOf(ctx, ref) });
  }
  await addSupply(ctx, ref, to, amount);
}

/** Moves the token if the asset has it, and otherwise a fungible amount. With no recipient, or the zero account, it burns. */
export async function moved(
  ctx: Context,
  ref: AssetRef,
  { from, to = ZERO_ACCOUNT, token, amount }: { from: Hex; to?: Hex; token?: Integer; amount: bigint },
): Promise<void> {
  const { assetId } = await knownAsset(ctx, ref);
  const nft = { collection: ref, localId: String(token) };
  if (amount === 0n) return;
  if (token !== undefined && (await liveToken(ctx, nft)))
    return to === ZERO_ACCOUNT ? nftBurned(ctx, nft, from) : transferToken(ctx, nft, from, to);
  if (!assetId) throw unexplained(ctx, ref, `${from} gives up what was never minted`);
  if (to === ZERO_ACCOUNT) return addSupply(ctx, ref, from, -amount);
  await addBalance(ctx, ref, from, -amount);
  await addBalance(ctx, ref, to, amount);
  await handleTransferred({ asset: ref, from, to, amount: BigInt(amount) }, ctx);
}

/** A batch mint looks like a transfer from the minter. It is told by the sender not having what it sends. */
export async function batchItem(
  ctx: Context,
  ref: AssetRef,
  from: Hex,
  { to, tokens, amount }: { to: Hex; tokens: Integer[]; amount: bigint },
): Promise<void> {
  const { assetId, tokenCount, burnedCount } = await knownAsset(ctx, ref);
  if (tokens.length === 0 || (assetId && tokenCount + burnedCount === 0n)) {
    const isMint = to !== ZERO_ACCOUNT && (assetId ? await balanceOf(ctx, ref, from) : 0n) < amount;
    return isMint ? fungibleMinted(ctx, ref, to, amount) : moved(ctx, ref, { from, to, amount });
  }
  for (const token of tokens) {
    const nft = { collection: ref, localId: String(token) };
    if (to === ZERO_ACCOUNT || (await liveToken(ctx, nft))) await moved(ctx, ref, { from, to, token, amount: 1n });
    else {
      await noteMint(ctx, ref);
      await mintToken(ctx, nft, to);
    }
  }
}

async function balanceOf(ctx: Context, ref: AssetRef, who: Hex): Promise<bigint> {
  return (await ctx.get(Balance, `${await assetIdOf(ctx, ref)}-${who}`))?.free ?? 0n;
}

async function addBalance(ctx: Context, ref: AssetRef, who: Hex, amount: bigint): Promise<void> {
  const free = (await balanceOf(ctx, ref, who)) + amount;
  if (free < 0n) throw unexplained(ctx, ref, `${who} gives up ${-free} more than it received`);
  await upsertBalance(ctx, ref, who, { free, held: 0n, frozen: 0n, status: 'LIQUID' });
}

async function addSupply(ctx: Context, ref: AssetRef, who: Hex, amount: bigint): Promise<void> {
  await addBalance(ctx, ref, who, amount);
  const asset = await ctx.require(Asset, await assetIdOf(ctx, ref));
  await ctx.update(Asset, asset, { supply: asset.supply + amount });
}
