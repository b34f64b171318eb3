// How the rows that the generations share follow storage. Each state lacks `read`, which is the pallet's own.
import type { StorageEntry } from '../../chain/storage.js';
import type { Bytes, Hex, Integer } from '../../chain/values.js';
import { Approval, type Attribute, Collection } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import type { KeyMapping, Scope, State } from '../engine/state.js';
import { collectionRef, liveCollection } from '../nfts/collections.js';
import * as nfts from '../nfts/rows.js';
import { liveToken, tokenRef } from '../nfts/tokens.js';
import { attributeOf, endCollection, type StoredApproval, upsertApproval, writeAttribute } from './rows.js';

export type AttributeKeys = [collection: Integer, token: Integer | undefined, key: Bytes];

export interface AttributeKey extends nfts.AttributeKey {
  keys: AttributeKeys;
}

/** What one account has approved: for a token, for a collection as a whole, or with neither anywhere in the pallet. */
export interface ApprovalsKey {
  pallet: string;
  owner: Hex;
  collection?: Integer;
  token?: Integer;
}

export const collectionRows: typeof nfts.collectionRows = {
  ...nfts.collectionRows,
  end: (row, ctx) => endCollection(ctx, nfts.refOfCollection(row)),
};

export const attributeRows: Omit<State<AttributeKey, Bytes, Attribute>, 'read'> = {
  ...nfts.attributeRows,
  write: ({ attribute }, value, ctx) => writeAttribute(ctx, attribute, value),
  async end({ collectionId, subject, keyRaw }, ctx) {
    const collection = nfts.refOfCollection(await ctx.require(Collection, collectionId));
    const item = subject === collectionId ? undefined : subject.slice(collectionId.length + 1);
    await writeAttribute(ctx, attributeOf({ collection, item }, keyRaw), undefined);
  },
};

/** They are read together, since a transfer uses up or deletes approvals with no event that names them. */
export const approvalRows: Omit<State<ApprovalsKey, StoredApproval[], Approval>, 'read'> = {
  entity: Approval,
  idOf: ({ pallet, owner, collection, token }) => `${pallet} ${collection} ${token} ${owner}`,
  find: findApprovals,
  async write(key, approvals, ctx) {
    const kept = new Set<string>();
    for (const approval of approvals) {
      const row = await upsertApproval(ctx, approval);
      if (row) kept.add(row.id);
    }
    for (const { id } of await findApprovals(key, ctx)) {
      if (!kept.has(id)) await ctx.remove(Approval, id);
    }
  },
  owns: (row, pallet) => row.pallet === pallet,
  end: (row, ctx) => ctx.remove(Approval, row.id),
};

async function findApprovals({ pallet, owner, collection, token }: ApprovalsKey, ctx: Context): Promise<Approval[]> {
  if (collection === undefined) {
    const approvals = await ctx.find(Approval, { ownerId: owner });
    return approvals.filter((approval) => approval.pallet === pallet);
  }
  if (token !== undefined) {
    const row = await liveToken(ctx, tokenRef(pallet, collection, token));
    return row ? ctx.find(Approval, { ownerId: owner, tokenId: row.id }) : [];
  }
  const row = await liveCollection(ctx, collectionRef(pallet, collection));
  const approvals = row ? await ctx.find(Approval, { ownerId: owner, collectionId: row.id }) : [];
  return approvals.filter(({ tokenId }) => !tokenId);
}

export function attributeKey(pallet: string, keys: AttributeKeys): AttributeKey {
  const [collection, token, key] = keys;
  const subject = { collection: collectionRef(pallet, collection), item: token?.toString() };
  return { attribute: attributeOf(subject, key), keys };
}

/**
 * Forced writes come in any order, so a new entry of `item` may find those of `child` already in storage under it.
 * A child whose keys do not begin with the parent's is listed whole, and `isUnder` picks its entries.
 */
export function underNewEntry(
  pallet: string,
  item: string,
  child: KeyMapping,
  isUnder?: (childKeys: unknown[], keys: unknown[]) => boolean,
): KeyMapping {
  async function* keysOf({ keys }: StorageEntry<unknown[], unknown>, scope: Scope): AsyncGenerator<unknown> {
    const { previous, storage } = scope.block;
    if (!child.pallet || (await previous.get(pallet, item, ...keys))) return;
    const prefix = isUnder ? [] : keys;
    for await (const page of storage.pages<unknown[], unknown>(child.pallet, child.item, ...prefix)) {
      const entries = isUnder ? page.filter((entry) => isUnder(entry.keys, keys)) : page;
      for (const entry of entries) yield* child.keysOf(entry as StorageEntry<never, never>, scope);
    }
  }
  return { pallet, item, state: child.state, keysOf, makesRows: false };
}
