import type { Storage, StorageEntry } from '../../../chain/storage.js';
import type { Bytes, Hex, Integer, Variant } from '../../../chain/values.js';
import {
  type Approval,
  type Asset,
  type Attribute,
  type Balance,
  type Collection,
  Holding,
  Token,
} from '../../../model/entities.js';
import {
  assetIdOf,
  type AssetKey,
  type AssetRef,
  assetRows,
  type BalanceKey,
  balanceRows,
  type StoredAsset,
  type StoredBalance,
} from '../../assets/rows.js';
import { toJson } from '../../engine/columns.js';
import type { Context } from '../../engine/context.js';
import {
  account,
  allOf,
  anyEnum,
  anything,
  bytes,
  integer,
  oneOf,
  optional,
  smallInteger,
  struct,
  withVariants,
} from '../../engine/shapes.js';
import { columnsIn, type KeyMapping, rowsIn, type Scope, type State } from '../../engine/state.js';
import { map, plain, required, type StorageNeed } from '../../engine/storage-shapes.js';
import { liveCollection, upsertCollection } from '../../nfts/collections.js';
import { refOfToken, type TokenKey, tokenRows } from '../../nfts/rows.js';
import { holdingId, liveToken, upsertToken } from '../../nfts/tokens.js';
import { chunk, idsIn, type Range } from '../ranges.js';
import { burnNft, type StoredApproval } from '../rows.js';
import {
  approvalRows,
  type ApprovalsKey,
  attributeKey,
  type AttributeKey,
  type AttributeKeys,
  attributeRows,
  collectionRows,
  underNewEntry,
} from '../state.js';

export interface Pallets {
  assets: string;
  operator: string | undefined;
}

export interface AssetRecord {
  owner: Hex;
  policy: { mint: { issuer: Hex; max_token_allowance?: Integer }; fungibility: Variant };
  supply: Variant<string, Integer>;
  next_token_id: number;
}

type ChunkKeys = [owner: Hex, asset: Integer, chunk: number];
type ApprovalKeys = [owner: Hex, operator: Hex, uuaid?: Integer, token?: number];
type Expiration = Variant<'Never' | 'At', number | undefined>;
type ApprovalRecord = Expiration | { amount: Integer; expiration: Expiration };

/** NFTs are stored by owner, so an id alone finds none. */
interface NftKey extends TokenKey {
  chunk: ChunkKeys;
}

interface OperatorKey extends ApprovalsKey {
  operatorPallet: string;
}

const APPROVAL_ITEMS = ['ApprovalsForAll', 'AssetApprovals', 'TokenApprovals'];

const assetState: State<AssetKey, StoredAsset, Asset> = { ...assetRows, read: readFungibleAsset };
const balanceState: State<BalanceKey, StoredBalance, Balance> = { ...balanceRows, read: readBalance };
const approvalState: State<OperatorKey, StoredApproval[], Approval> = { ...approvalRows, read: readApprovals };

const collectionState: State<{ collection: AssetRef }, AssetRecord, Collection> = {
  ...collectionRows,
  read: ({ collection }, { block }) => readAssetRecord(block.storage, collection),
  write: writeCollection,
};

const attributeState: State<AttributeKey, Bytes, Attribute> = {
  ...attributeRows,
  read: ({ attribute, keys }, { block }) => block.storage.get(attribute.collection.pallet, 'Attributes', ...keys),
};

/** A token that has left one chunk may be in another, so a chunk only hands tokens to its owner. */
const tokenState: State<NftKey, boolean, Token> = {
  ...tokenRows,
  idOf: (key) => `${tokenRows.idOf(key)} ${key.chunk.join(' ')}`,
  read: isInChunk,
  async write({ token, chunk: [owner] }, isHeld, ctx) {
    // A burned asset's chunks stay in storage until a block has time to spare.
    if (!isHeld || !(await liveCollection(ctx, token.collection))) return;
    await upsertToken(ctx, token, { owner, price: undefined, locked: false });
  },
  end: (row, ctx) => burnFromOwner(ctx, row),
};

/** Holdings are written after tokens. One that is still there, though its chunk lacks it, went to no other chunk. */
const holdingState: State<NftKey, true, Holding> = {
  entity: Holding,
  idOf: (key) => tokenState.idOf(key),
  read: async (key, scope) => (await isInChunk(key, scope)) || undefined,
  async find({ token, chunk: [owner] }, ctx) {
    const row = await liveToken(ctx, token);
    return row && ctx.get(Holding, holdingId(row, owner));
  },
  // The token's own state writes its holding, and at an upgrade ends it.
  write: () => Promise.resolve(),
  owns: () => false,
  end: async ({ tokenId }, ctx) => burnFromOwner(ctx, await ctx.require(Token, tokenId)),
};

export function multiAssetsStorage(pallet: string): StorageNeed[] {
  const mint = struct({ issuer: account, max_token_allowance: optional(integer) });
  const asset = struct({
    owner: account,
    policy: struct({ mint, fungibility: anyEnum }),
    supply: withVariants({ CirculatingSupply: integer }),
    next_token_id: smallInteger,
  });
  return required(pallet, {
    NextLocalAssetId: plain(integer),
    Assets: map([integer], asset),
    FungibleBalances: map([account, integer], integer),
    NonFungibleBalances: map([account, integer, anything], chunk),
    Attributes: map([integer, optional(integer), bytes], bytes),
  });
}

export function operatorStorage(pallet: string): StorageNeed[] {
  const expiration = allOf(oneOf('Never', 'At'), withVariants({ At: integer }));
  return required(pallet, {
    ApprovalsForAll: map([account, account], expiration),
    AssetApprovals: map([account, account, integer], expiration),
    TokenApprovals: map([account, account, integer, integer], struct({ amount: integer, expiration })),
  });
}

export function multiAssetsKeys(pallets: Pallets): KeyMapping[] {
  const { assets: pallet, operator } = pallets;

  function* nftsIn({ keys, value }: StorageEntry<ChunkKeys, Range[]>): Generator<NftKey> {
    const collection = assetRef(pallet, keys[1]);
    for (const id of idsIn(value)) yield { token: { collection, localId: String(id) }, chunk: keys };
  }

  const balances = rowsIn(pallet, 'FungibleBalances', balanceState, ({ keys: [who, id] }) => [
    { asset: assetRef(pallet, id), who: who as Hex },
  ]);
  const tokens = rowsIn(pallet, 'NonFungibleBalances', tokenState, nftsIn);
  const attributes = rowsIn(pallet, 'Attributes', attributeState, ({ keys }) => [
    attributeKey(pallet, keys as AttributeKeys),
  ]);
  const approvals = APPROVAL_ITEMS.map((item) =>
    rowsIn(operator, item, approvalState, ({ keys: [owner] }) => approvalKeys(pallets, owner as Hex)),
  );
  return [
    rowsIn(pallet, 'Assets', assetState, ({ keys: [id] }) => [{ asset: assetRef(pallet, id) }]),
    rowsIn(pallet, 'Assets', collectionState, ({ keys: [id] }) => [{ collection: assetRef(pallet, id) }]),
    balances,
    tokens,
    columnsIn(pallet, 'NonFungibleBalances', holdingState, nftsIn),
    attributes,
    ...approvals,
    underNewEntry(pallet, 'Assets', attributes),
    ...[balances, tokens].map((child) => underNewEntry(pallet, 'Assets', child, isHeldIn)),
    ...approvals.map((child) => underNewEntry(pallet, 'Assets', child, isApprovedIn)),
  ];
}

/** An asset by the id that storage gives it, for its Collection and its Asset alike. */
export function assetRef(pallet: string, id: unknown): AssetRef {
  return { pallet, localId: String(id) };
}

/** Events name an asset by its UUAID, whose layout was never published. Its low bits are taken for the local id. */
export function localIdIn(uuaid: Integer): bigint {
  return BigInt.asUintN(32, BigInt(uuaid));
}

export function touchAsset(scope: Scope, asset: AssetRef): void {
  scope.touch(assetState, { asset });
  scope.touch(collectionState, { collection: asset });
}

export function touchBalance(scope: Scope, asset: AssetRef, who: Hex): void {
  scope.touch(balanceState, { asset, who });
}

export function touchApprovals(scope: Scope, pallets: Pallets, owner: Hex): void {
  for (const key of approvalKeys(pallets, owner)) scope.touch(approvalState, key);
}

export function readAssetRecord(storage: Storage, { pallet, localId }: AssetRef): Promise<AssetRecord | undefined> {
  return storage.get(pallet, 'Assets', BigInt(localId));
}

/** Their rows belong to the pallet of the assets. */
function approvalKeys({ assets, operator }: Pallets, owner: Hex): OperatorKey[] {
  return operator ? [{ pallet: assets, operatorPallet: operator, owner }] : [];
}

function isHeldIn([, asset]: unknown[], [id]: unknown[]): boolean {
  return asset === id;
}

function isApprovedIn([, , uuaid]: unknown[], [id]: unknown[]): boolean {
  return uuaid !== undefined && localIdIn(uuaid as Integer) === BigInt(id as Integer);
}

async function readFungibleAsset({ asset }: AssetKey, { block }: Scope): Promise<StoredAsset | undefined> {
  const record = await readAssetRecord(block.storage, asset);
  if (record?.policy.fungibility.type !== 'Fungible') return undefined;
  const { owner, policy, supply } = record;
  return { ownerId: owner, issuerId: policy.mint.issuer, supply: BigInt(supply.value), status: 'LIVE' };
}

async function readBalance({ asset, who }: BalanceKey, { block }: Scope): Promise<StoredBalance> {
  const free = await block.storage.get<Integer>(asset.pallet, 'FungibleBalances', who, BigInt(asset.localId));
  return { free: BigInt(free ?? 0), held: 0n, frozen: 0n, status: 'LIQUID' };
}

async function isInChunk({ token, chunk: keys }: NftKey, { block }: Scope): Promise<boolean> {
  const ranges = await block.storage.get<Range[]>(token.collection.pallet, 'NonFungibleBalances', ...keys);
  const id = BigInt(token.localId);
  return ranges?.some(({ start, end }) => start <= id && id < end) ?? false;
}

async function readApprovals({ pallet, operatorPallet, owner }: OperatorKey, scope: Scope): Promise<StoredApproval[]> {
  const { storage } = scope.block;
  const items = APPROVAL_ITEMS.map((item) =>
    storage.entries<ApprovalKeys, ApprovalRecord>(operatorPallet, item, owner),
  );
  const entries = await Promise.all(items);
  return entries.flat().map(({ keys: [, operator, uuaid, token], value }) => {
    const { amount, expiration } = 'amount' in value ? value : { amount: undefined, expiration: value };
    const collection = uuaid === undefined ? undefined : localIdIn(uuaid);
    return { pallet, owner, operator, collection, token, amount, expiration: expiration.value };
  });
}

async function writeCollection(key: { collection: AssetRef }, record: AssetRecord, ctx: Context): Promise<void> {
  const { mint, fungibility } = record.policy;
  await upsertCollection(ctx, key.collection, {
    ownerId: record.owner,
    issuerId: mint.issuer,
    assetId: fungibility.type === 'Fungible' ? await assetIdOf(ctx, key.collection) : null,
    maxSupply: mint.max_token_allowance === undefined ? null : BigInt(mint.max_token_allowance),
    mintingPolicy: toJson(mint),
    // No call changes a policy.
    mintingPolicyMutable: false,
    config: toJson(record.policy),
  });
}

async function burnFromOwner(ctx: Context, token: Token): Promise<void> {
  if (token.ownerId) await burnNft(ctx, await refOfToken(ctx, token), token.ownerId);
}
