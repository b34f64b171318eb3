// The draft gives no storage layout, so these keep the state as well as the history.
import { type Hex, type Integer, isVariant } from '../../../chain/values.js';
import { Approval, Asset, Balance, Collection } from '../../../model/entities.js';
import { UserError } from '../../../report/errors.js';
import { handleTransferred } from '../../assets/handlers.js';
import { assetIdOf, type AssetKey, type AssetRef, upsertAsset, upsertBalance } from '../../assets/rows.js';
import { toJson } from '../../engine/columns.js';
import type { Context } from '../../engine/context.js';
import { type CollectionRef, liveCollection, upsertCollection } from '../../nfts/collections.js';
import { liveToken, mintToken, transferToken } from '../../nfts/tokens.js';
import type { AttributeWritten, OwnedTokens } from '../handlers.js';
import { tokensIn } from '../ranges.js';
import {
  type ApprovalRef,
  burnNft,
  findApproval,
  type StoredApproval,
  upsertApproval,
  writeAttribute,
} from '../rows.js';

const MINTING_POLICIES = ['NotAllowed', 'Issuer', 'OneTimeIssuer', 'NetworkCustom'];
const ZERO_ACCOUNT = `0x${'00'.repeat(32)}`;

export interface AssetCreated extends AssetKey {
  owner: Hex;
  policy: unknown;
}

/** The draft leaves MonetaryPolicy undefined: it is taken to be a MintingPolicy, or a struct that holds one. */
export async function handleAssetCreated({ asset, owner, policy }: AssetCreated, ctx: Context): Promise<void> {
  const parts = [policy, ...Object.values<unknown>({ ...(policy as object) })];
  const minting = parts.filter(isVariant).find(({ type }) => MINTING_POLICIES.includes(type));
  await upsertCollection(ctx, asset, {
    ownerId: owner,
    issuerId: minting?.type.endsWith('Issuer') ? (minting.value as Hex) : null,
    mintingPolicy: toJson(minting),
    mintingPolicyMutable: true,
    config: toJson(policy),
  });
}

export interface OwnerChanged extends AssetKey {
  owner: Hex;
}

export async function handleOwnerChanged({ asset, owner }: OwnerChanged, ctx: Context): Promise<void> {
  const collection = await knownAsset(ctx, asset);
  await ctx.update(Collection, collection, { ownerId: owner });
  if (collection.assetId) await ctx.update(Asset, await ctx.require(Asset, collection.assetId), { ownerId: owner });
}

export async function handleMintingLocked({ asset }: AssetKey, ctx: Context): Promise<void> {
  await ctx.update(Collection, await knownAsset(ctx, asset), { mintingPolicyMutable: false });
}

export interface Minted extends AssetKey {
  to: Hex;
  amount: bigint;
}

/** The first fungible mint shows that the asset has balances. */
export async function handleMinted({ asset, to, amount }: Minted, ctx: Context): Promise<void> {
  const collection = await noteMint(ctx, asset);
  if (!collection.assetId) {
    const { ownerId, issuerId } = collection;
    await upsertAsset(ctx, asset, { ownerId, issuerId, supply: 0n, status: 'LIVE' });
    await ctx.update(Collection, collection, { assetId: await assetIdOf(ctx, asset) });
  }
  await addSupply(ctx, asset, to, amount);
}

export async function handleTokensMinted({ collection, ranges, owner }: OwnedTokens, ctx: Context): Promise<void> {
  await noteMint(ctx, collection);
  for await (const token of tokensIn(ctx, collection, ranges, owner)) await mintToken(ctx, token, owner);
}

export async function handleTokensBurned({ collection, ranges, owner }: OwnedTokens, ctx: Context): Promise<void> {
  await knownAsset(ctx, collection);
  for await (const token of tokensIn(ctx, collection, ranges)) await burnNft(ctx, token, owner);
}

/** A transfer, or with no recipient or the zero account a burn. */
export interface Moved extends AssetKey {
  from: Hex;
  to?: Hex;
  token?: Integer;
  amount: bigint;
}

/** Moves the token if the asset has it, and otherwise a fungible amount. */
export async function handleMoved(event: Moved, ctx: Context): Promise<void> {
  const { asset, from, to = ZERO_ACCOUNT, token, amount } = event;
  const { assetId } = await knownAsset(ctx, asset);
  if (amount === 0n) return;
  const nft = { collection: asset, localId: String(token) };
  if (token !== undefined && (await liveToken(ctx, nft))) {
    return to === ZERO_ACCOUNT ? burnNft(ctx, nft, from) : transferToken(ctx, nft, from, to);
  }
  if (!assetId) throw unexplained(ctx, asset, `${from} gives up what was never minted`);
  if (to === ZERO_ACCOUNT) return addSupply(ctx, asset, from, -amount);
  await addBalance(ctx, asset, from, -amount);
  await addBalance(ctx, asset, to, amount);
  await handleTransferred({ asset, from, to, amount }, ctx);
}

export interface TransferredBatch extends AssetKey {
  from: Hex;
  recipients: { to: Hex; tokens: Integer[]; amount: bigint }[];
}

/** A batch mint looks like a transfer from the minter. It is told by the sender not having what it sends. */
export async function handleTransferredBatch(event: TransferredBatch, ctx: Context): Promise<void> {
  const { asset, from } = event;
  for (const { to, tokens, amount } of event.recipients) {
    const { assetId, tokenCount, burnedCount } = await knownAsset(ctx, asset);
    const isFungible = tokens.length === 0 || (assetId && tokenCount + burnedCount === 0n);
    if (!isFungible) {
      for (const token of tokens) await moveOrMintNft(ctx, asset, token, from, to);
      continue;
    }
    const held = assetId ? await balanceOf(ctx, asset, from) : 0n;
    if (to !== ZERO_ACCOUNT && held < amount) await handleMinted({ asset, to, amount }, ctx);
    else await handleMoved({ asset, from, to, amount }, ctx);
  }
}

export async function handleAttributeWritten({ attribute, value }: AttributeWritten, ctx: Context): Promise<void> {
  await knownAsset(ctx, attribute.collection);
  await writeAttribute(ctx, attribute, value);
}

/** In the draft, an expiry in the past disables the approval. */
export async function handleApproved(approval: StoredApproval, ctx: Context): Promise<void> {
  if (hasLapsed(approval, ctx)) await handleUnapproved(approval, ctx);
  else await upsertApproval(ctx, approval);
}

export async function handleUnapproved(ref: ApprovalRef, ctx: Context): Promise<void> {
  const approval = await findApproval(ctx, ref);
  if (approval) await ctx.remove(Approval, approval.id);
}

export interface AllowanceUsed extends Required<ApprovalRef> {
  amount: bigint;
}

/** A wider approval has no limit, so a token's allowance is spent only when there is none in force. */
export async function handleAllowanceUsed({ amount, ...forToken }: AllowanceUsed, ctx: Context): Promise<void> {
  const forAsset = { ...forToken, token: undefined };
  const forAll = { ...forAsset, collection: undefined };
  for (const ref of [forAll, forAsset]) {
    const wider = await findApproval(ctx, ref);
    if (wider && !hasLapsed(wider, ctx)) return;
  }
  const approval = await findApproval(ctx, forToken);
  if (!approval) return;
  const left = (approval.amount ?? 0n) - amount;
  if (left > 0n) await ctx.update(Approval, approval, { amount: left });
  else await ctx.remove(Approval, approval.id);
}

function hasLapsed({ expiration }: Pick<Approval, 'expiration'>, ctx: Context): boolean {
  return (expiration ?? Infinity) < ctx.height;
}

async function moveOrMintNft(ctx: Context, asset: AssetRef, token: Integer, from: Hex, to: Hex): Promise<void> {
  const nft = { collection: asset, localId: String(token) };
  const isMove = to === ZERO_ACCOUNT || (await liveToken(ctx, nft));
  if (isMove) return handleMoved({ asset, from, to, token, amount: 1n }, ctx);
  await noteMint(ctx, asset);
  await mintToken(ctx, nft, to);
}

/** A OneTimeIssuer policy becomes immutable with the first mint. */
async function noteMint(ctx: Context, ref: CollectionRef): Promise<Collection> {
  const collection = await knownAsset(ctx, ref);
  const isOneTime = isVariant(collection.mintingPolicy) && collection.mintingPolicy.type === 'OneTimeIssuer';
  return isOneTime ? ctx.update(Collection, collection, { mintingPolicyMutable: false }) : collection;
}

async function balanceOf(ctx: Context, asset: AssetRef, who: Hex): Promise<bigint> {
  const balance = await ctx.get(Balance, `${await assetIdOf(ctx, asset)}-${who}`);
  return balance?.free ?? 0n;
}

async function addBalance(ctx: Context, asset: AssetRef, who: Hex, amount: bigint): Promise<void> {
  const free = (await balanceOf(ctx, asset, who)) + amount;
  if (free < 0n) throw unexplained(ctx, asset, `${who} gives up ${-free} more than it received`);
  await upsertBalance(ctx, asset, who, { free, held: 0n, frozen: 0n, status: 'LIQUID' });
}

async function addSupply(ctx: Context, asset: AssetRef, who: Hex, amount: bigint): Promise<void> {
  await addBalance(ctx, asset, who, amount);
  const row = await ctx.require(Asset, await assetIdOf(ctx, asset));
  await ctx.update(Asset, row, { supply: row.supply + amount });
}

async function knownAsset(ctx: Context, ref: CollectionRef): Promise<Collection> {
  const collection = await liveCollection(ctx, ref);
  if (!collection) throw unexplained(ctx, ref, 'something happens, but no indexed block created the asset');
  return collection;
}

function unexplained(ctx: Context, { pallet, localId }: CollectionRef, problem: string): UserError {
  return new UserError(
    `Block ${ctx.height}: in ${pallet} asset ${localId}, ${problem}. This pallet is indexed from its events alone.\n` +
      "Index into a new database from a block before the asset's creation.",
  );
}
