import type { Bytes, Hex, Integer } from '../../../chain/values.js';
import { Holding, Token } from '../../../model/entities.js';
import type { Context } from '../../engine/context.js';
import type { Scope } from '../../engine/scope.js';
import { liveCollection, upsertCollection } from '../../nfts/collections.js';
import type { CollectionRef } from '../../nfts/collections.js';
import { liveToken } from '../../nfts/tokens.js';
import type { TokenRef } from '../../nfts/tokens.js';
import { approved, removeApprovals } from '../approvals.js';
import { attributeWritten, clearAttributes } from '../attributes.js';
import { collectionEnded, tokenEnded } from '../endings.js';
import { collectionState, holdingState, isAccountFirst, tokenState } from './records.js';
import type { CollectionAccount, StoredCollection, StoredToken, TokenAccount } from './records.js';
import { holdingStored, supplyStored, tokenOf } from './units.js';

/** Brings rows in line with one MultiTokens pallet's storage at the end of one block. */
export class Refresher {
  constructor(
    readonly scope: Scope,
    readonly pallet: string,
  ) {}

  collectionRef(collection: Integer): CollectionRef {
    return { pallet: this.pallet, localId: String(collection) };
  }

  tokenRef(collection: Integer, token: Integer): TokenRef {
    return { collection: this.collectionRef(collection), localId: String(token) };
  }

  collection(id: Integer): void {
    const ref = this.collectionRef(id);
    this.scope.atEnd('collections', `${this.pallet} ${id}`, async () => {
      const [stored, pendingOwner] = await Promise.all([
        this.read<StoredCollection>('Collections', id),
        this.read<Hex>('PendingCollectionTransfers', id),
      ]);
      return (ctx) =>
        stored ? upsertCollection(ctx, ref, collectionState(stored, pendingOwner)) : collectionEnded(ctx, ref);
    });
  }

  token(collection: Integer, id: Integer): void {
    const ref = this.tokenRef(collection, id);
    const key = `${this.pallet} ${collection} ${id}`;
    const read = (): Promise<StoredToken | undefined> => this.read('Tokens', collection, id);
    this.collection(collection);
    this.scope.atEnd('tokens', key, async () => {
      const stored = await read();
      return async (ctx) => {
        if (!stored) return withToken(ctx, ref, (token) => tokenEnded(ctx, token));
        if (await liveCollection(ctx, ref.collection))
          await ctx.update(Token, await tokenOf(ctx, ref), tokenState(stored));
      };
    });
    // Keys are sorted, so this comes after every holding.
    this.scope.atEnd('balances', `supply ${key}`, async () => {
      const stored = await read();
      return stored && ((ctx) => withToken(ctx, ref, (token) => supplyStored(ctx, token, BigInt(stored.supply))));
    });
  }

  /** An account's units of a token, and the approvals that it gave for them. */
  holding(collection: Integer, id: Integer, owner: Hex): void {
    const ref = this.tokenRef(collection, id);
    this.token(collection, id);
    this.scope.atEnd('balances', `holding ${this.pallet} ${collection} ${id} ${owner}`, async () => {
      const [own, inCollection] = await this.readAccounts(collection, id, owner);
      const subject = { pallet: this.pallet, collection: String(collection), token: String(id), owner };
      return (ctx) =>
        withToken(ctx, ref, async (token) => {
          await holdingStored(ctx, token, owner, holdingState(own, inCollection));
          await removeApprovals(ctx, { ownerId: owner, tokenId: token.id });
          for (const [operator, terms] of own?.approvals ?? []) await approved(ctx, { ...subject, operator }, terms);
        });
    });
  }

  collectionApprovals(collection: Integer, owner: Hex): void {
    this.scope.atEnd('balances', `approvals ${this.pallet} ${collection} ${owner}`, async () => {
      const stored = await this.read<CollectionAccount>('CollectionAccounts', collection, owner);
      const subject = { pallet: this.pallet, collection: String(collection), owner };
      return async (ctx) => {
        const row = await liveCollection(ctx, this.collectionRef(collection));
        if (!row) return;
        await removeApprovals(ctx, { ownerId: owner, collectionId: row.id }, ({ tokenId }) => !tokenId);
        for (const [operator, expiration] of stored?.approvals ?? [])
          await approved(ctx, { ...subject, operator }, { expiration });
      };
    });
  }

  /** A freeze of an account in a collection reaches all its holdings there. Only the index can list those. */
  accountFreeze(collection: Integer, accountId: Hex): void {
    this.scope.atEnd('balances', `freeze ${this.pallet} ${collection} ${accountId}`, () => async (ctx) => {
      const row = await liveCollection(ctx, this.collectionRef(collection));
      const holdings = row ? await ctx.find(Holding, { accountId, collectionId: row.id }) : [];
      const ids: bigint[] = [];
      for (const { tokenId } of holdings) ids.push(BigInt((await ctx.require(Token, tokenId)).localId));
      const stored = await Promise.all(ids.map((id) => this.readAccounts(collection, id, accountId)));
      for (const [position, holding] of holdings.entries()) {
        const [own, inCollection] = stored[position] ?? [];
        await ctx.update(Holding, holding, { frozen: holdingState(own, inCollection).frozen });
      }
    });
  }

  /** The attributes of one token, or with no token the collection's own. */
  attributes(collection: Integer, token: Integer | undefined): void {
    const subject = { collection: this.collectionRef(collection), item: token?.toString() };
    this.scope.atEnd('attributes', `${this.pallet} ${collection} ${token}`, async () => {
      const { storage } = this.scope.block;
      type Keys = [unknown, unknown, Bytes];
      const entries = await storage.entries<Keys, { value: Bytes }>(this.pallet, 'Attributes', collection, token);
      return async (ctx) => {
        // A destroyed token's attributes stay in storage until a block has time to spare.
        if (token !== undefined && !(await liveToken(ctx, this.tokenRef(collection, token)))) return;
        await clearAttributes(ctx, subject);
        for (const { keys, value } of entries) await attributeWritten(ctx, subject, keys[2], value.value);
      };
    });
  }

  private readAccounts(collection: Integer, token: Integer, who: Hex): Promise<[TokenAccount?, CollectionAccount?]> {
    const keys = isAccountFirst(this.scope.block, this.pallet) ? [who, collection, token] : [collection, token, who];
    return Promise.all([
      this.read<TokenAccount>('TokenAccounts', ...keys),
      this.read<CollectionAccount>('CollectionAccounts', collection, who),
    ]);
  }

  private read<Value>(item: string, ...keys: unknown[]): Promise<Value | undefined> {
    return this.scope.block.storage.get(this.pallet, item, ...keys);
  }
}

export async function withToken(ctx: Context, ref: TokenRef, change: (token: Token) => Promise<void>): Promise<void> {
  const token = await liveToken(ctx, ref);
  if (token) await change(token);
}
