import type { Block } from '../../../chain/block.js';
import type { StorageEntry } from '../../../chain/storage.js';
import type { Bytes, Hex, Integer } from '../../../chain/values.js';
import { type Approval, type Attribute, type Collection, Holding, Token } from '../../../model/entities.js';
import type { Context } from '../../engine/context.js';
import { columnsIn, type KeyMapping, rowsIn, type Scope, type State } from '../../engine/state.js';
import { collectionRef, liveCollection, type StoredCollection } from '../../nfts/collections.js';
import type * as nfts from '../../nfts/rows.js';
import { isInPallet, tokenRows } from '../../nfts/rows.js';
import { holdingId, liveToken, type StoredHolding, tokenRef } from '../../nfts/tokens.js';
import { endToken, type StoredApproval, writeAttribute } from '../rows.js';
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
import {
  type CollectionAccount,
  collectionColumns,
  type CollectionRecord,
  holdingColumns,
  type TokenAccount,
  tokenColumns,
  type TokenColumns,
  type TokenRecord,
} from './records.js';
import { correctHolding, correctToken, isLive } from './rows.js';

interface CollectionKey extends nfts.CollectionKey {
  id: Integer;
}

interface TokenKey extends nfts.TokenKey {
  ids: [collection: Integer, token: Integer];
}

/** An account in a collection. */
interface AccountKey extends ApprovalsKey {
  collection: Integer;
}

/** An account's units of a token. */
type HolderKey = Required<ApprovalsKey>;

const collectionState: State<CollectionKey, StoredCollection, Collection> = { ...collectionRows, read: readCollection };
const approvalState: State<AccountKey, StoredApproval[], Approval> = { ...approvalRows, read: readApprovals };

const tokenState: State<TokenKey, TokenColumns, Token> = {
  ...tokenRows,
  async read({ token, ids }, { block }) {
    const record = await block.storage.get<TokenRecord>(token.collection.pallet, 'Tokens', ...ids);
    return record && tokenColumns(record);
  },
  async write({ token }, columns, ctx) {
    if (await liveCollection(ctx, token.collection)) await correctToken(ctx, token, columns);
  },
  end: (row, ctx) => endToken(ctx, row),
};

const attributeState: State<AttributeKey, Bytes, Attribute> = {
  ...attributeRows,
  async read({ attribute, keys }, { block }) {
    const record = await block.storage.get<{ value: Bytes }>(attribute.collection.pallet, 'Attributes', ...keys);
    return record?.value;
  },
  async write({ attribute }, value, ctx) {
    if (await isLive(ctx, attribute)) await writeAttribute(ctx, attribute, value);
  },
};

const holdingState: State<HolderKey, StoredHolding, Holding> = {
  entity: Holding,
  idOf: ({ pallet, collection, token, owner }) => `${pallet} ${collection} ${token} ${owner}`,
  read: (key, { block }) => readHolding(key, block),
  async find({ pallet, collection, token, owner }, ctx) {
    const row = await liveToken(ctx, tokenRef(pallet, collection, token));
    return row && ctx.get(Holding, holdingId(row, owner));
  },
  async write({ pallet, collection, token, owner }, stored, ctx) {
    const row = await liveToken(ctx, tokenRef(pallet, collection, token));
    if (row) await correctHolding(ctx, row, owner, stored);
  },
  owns: isInPallet,
  end: async (row, ctx) => correctHolding(ctx, await ctx.require(Token, row.tokenId), row.accountId, { free: 0n }),
};

/** An account's freeze in a collection reaches all its holdings there. Only the index can list those, so `write` reads. */
const freezeState: State<AccountKey, true, Holding> = {
  ...holdingState,
  idOf: ({ pallet, collection, owner }) => `${pallet} ${collection} ${owner}`,
  read: () => Promise.resolve(true),
  find: () => Promise.resolve(undefined),
  write: (key, _stored, ctx) => rereadFreezes(key, ctx),
};

export function multiTokensKeys(pallet: string, isAccountFirst: boolean): KeyMapping[] {
  function holderKeys({ keys }: StorageEntry<unknown[], unknown>): HolderKey[] {
    const ordered = isAccountFirst ? [keys[1], keys[2], keys[0]] : keys;
    const [collection, token, owner] = ordered as [Integer, Integer, Hex];
    return [{ pallet, collection, token, owner }];
  }

  function accountKeys({ keys }: StorageEntry<unknown[], unknown>): AccountKey[] {
    const [collection, owner] = keys as [Integer, Hex];
    return [{ pallet, collection, owner }];
  }

  function collectionKeys({ keys: [id] }: StorageEntry<[Integer], unknown>): CollectionKey[] {
    return [{ collection: collectionRef(pallet, id), id }];
  }

  const tokens = rowsIn(pallet, 'Tokens', tokenState, ({ keys }) => [tokenKey(pallet, keys as TokenKey['ids'])]);
  const attributes = rowsIn(pallet, 'Attributes', attributeState, ({ keys }) => [
    attributeKey(pallet, keys as AttributeKeys),
  ]);
  const collectionApprovals = rowsIn(pallet, 'CollectionAccounts', approvalState, (entry) =>
    hasApprovals(entry) ? accountKeys(entry) : [],
  );
  const holders = [
    rowsIn(pallet, 'TokenAccounts', holdingState, holderKeys),
    rowsIn(pallet, 'TokenAccounts', approvalState, (entry) => (hasApprovals(entry) ? holderKeys(entry) : [])),
  ];
  const isHeldUnder = isAccountFirst ? followsAccount : undefined;
  return [
    rowsIn(pallet, 'Collections', collectionState, collectionKeys),
    columnsIn(pallet, 'PendingCollectionTransfers', collectionState, collectionKeys),
    tokens,
    attributes,
    collectionApprovals,
    columnsIn(pallet, 'CollectionAccounts', freezeState, accountKeys),
    ...holders,
    ...[tokens, attributes, collectionApprovals].map((child) => underNewEntry(pallet, 'Collections', child)),
    ...holders.map((child) => underNewEntry(pallet, 'Collections', child, isHeldUnder)),
    underNewEntry(pallet, 'Tokens', attributes),
    ...holders.map((child) => underNewEntry(pallet, 'Tokens', child, isHeldUnder)),
  ];
}

/** Efinity keys TokenAccounts by (account, collection, token), and Enjin by (collection, token, account). */
export function hasAccountFirst(runtime: Block['runtime'], pallet: string): boolean {
  return runtime.pallet(pallet)?.item('TokenAccounts')?.keyTypes[0]?.type === 'AccountId32';
}

export function touchCollection(scope: Scope, pallet: string, id: Integer): void {
  scope.touch(collectionState, { collection: collectionRef(pallet, id), id });
}

export function touchToken(scope: Scope, pallet: string, collection: Integer, token: Integer): void {
  touchCollection(scope, pallet, collection);
  scope.touch(tokenState, tokenKey(pallet, [collection, token]));
}

/** An account's units of a token, and the approvals that it gave for them. */
export function touchHolding(scope: Scope, pallet: string, collection: Integer, token: Integer, owner: Hex): void {
  touchToken(scope, pallet, collection, token);
  scope.touch(holdingState, { pallet, collection, token, owner });
  scope.touch(approvalState, { pallet, collection, token, owner });
}

export function touchCollectionApprovals(scope: Scope, pallet: string, collection: Integer, owner: Hex): void {
  scope.touch(approvalState, { pallet, collection, owner });
}

export function touchAccountFreeze(scope: Scope, pallet: string, collection: Integer, owner: Hex): void {
  scope.touch(freezeState, { pallet, collection, owner });
}

function tokenKey(pallet: string, ids: TokenKey['ids']): TokenKey {
  return { token: tokenRef(pallet, ...ids), ids };
}

function hasApprovals({ value }: StorageEntry<unknown[], unknown>): boolean {
  return (value as CollectionAccount | TokenAccount).approvals.length > 0;
}

function followsAccount(holderKeys: unknown[], ids: unknown[]): boolean {
  return ids.every((id, position) => holderKeys[position + 1] === id);
}

async function readCollection({ collection, id }: CollectionKey, scope: Scope): Promise<StoredCollection | undefined> {
  const { storage } = scope.block;
  const [record, pendingOwner] = await Promise.all([
    storage.get<CollectionRecord>(collection.pallet, 'Collections', id),
    storage.get<Hex>(collection.pallet, 'PendingCollectionTransfers', id),
  ]);
  return record && collectionColumns(record, pendingOwner);
}

async function readHolding(key: HolderKey, block: Block): Promise<StoredHolding | undefined> {
  const [own, inCollection] = await Promise.all([readTokenAccount(key, block), readCollectionAccount(key, block)]);
  return own && holdingColumns(own, inCollection);
}

async function readApprovals(key: AccountKey, { block }: Scope): Promise<StoredApproval[] | undefined> {
  const { token } = key;
  if (token === undefined) {
    const record = await readCollectionAccount(key, block);
    return record?.approvals.map(([operator, expiration]) => ({ ...key, operator, expiration }));
  }
  const record = await readTokenAccount({ ...key, token }, block);
  return record?.approvals.map(([operator, { amount, expiration }]) => ({ ...key, operator, amount, expiration }));
}

function readTokenAccount(key: HolderKey, { runtime, storage }: Block): Promise<TokenAccount | undefined> {
  const { pallet, collection, token, owner } = key;
  const keys = hasAccountFirst(runtime, pallet) ? [owner, collection, token] : [collection, token, owner];
  return storage.get(pallet, 'TokenAccounts', ...keys);
}

function readCollectionAccount(key: AccountKey, { storage }: Block): Promise<CollectionAccount | undefined> {
  return storage.get(key.pallet, 'CollectionAccounts', key.collection, key.owner);
}

async function rereadFreezes(key: AccountKey, ctx: Context): Promise<void> {
  const collection = await liveCollection(ctx, collectionRef(key.pallet, key.collection));
  if (!collection) return;
  const pages = ctx.store.pages<Holding>(Holding.name, [
    ['accountId', '=', key.owner],
    ['collectionId', '=', collection.id],
  ]);
  for await (const holdings of pages) {
    const tokens = await Promise.all(holdings.map(({ tokenId }) => ctx.require(Token, tokenId)));
    const reads = tokens.map(({ localId }) => readHolding({ ...key, token: BigInt(localId) }, ctx.block));
    const stored = await Promise.all(reads);
    for (const [position, holding] of holdings.entries()) {
      await ctx.update(Holding, holding, { frozen: stored[position]?.frozen ?? holding.frozen });
    }
  }
}
