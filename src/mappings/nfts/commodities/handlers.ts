// Only the pallet's own calls emit events. Another pallet mints, moves and burns through the trait with none.
import type { Pallet } from '../../../chain/runtime/pallet.js';
import type { Hex } from '../../../chain/values.js';
import { Collection, Token } from '../../../model/entities.js';
import type { Context } from '../../engine/context.js';
import { collectionOf } from '../collections.js';
import {
  burnItem,
  soleCollection,
  soleCollectionToken,
  type StoredItem,
  type TokenKey,
  tokenRows,
  upsertItem,
} from '../rows.js';
import { liveToken, mintToken, type TokenRef, transferToken } from '../tokens.js';
import { type ItemStorage, itemStorageOf } from './storage.js';

export interface Minted extends TokenKey {
  item: StoredItem;
}

export interface Burned extends TokenKey {
  /** The item as the event found it, where the chain knows more than the block's earlier events. */
  before?: StoredItem;
}

export interface Transferred extends Burned {
  to: Hex;
}

/** An item that may have changed with no event, as storage has it at the block's end. */
export interface SilentChange extends Burned {
  /** Who had it after its last event in the block, or with none before the block. */
  lastOwner: Hex | undefined;
  after: StoredItem | undefined;
}

export interface Counted {
  pallet: string;
  counts: Pick<Collection, 'tokenCount' | 'burnedCount'>;
  /** Whether all of the items were read in this block. */
  isReconciled: boolean;
}

export async function handleMinted({ token, item }: Minted, ctx: Context): Promise<void> {
  // The chain mints an id again only after a burn, so the index has missed one.
  await handleBurned({ token }, ctx);
  await mintToken(ctx, token, item.owner);
  await upsertItem(ctx, token, item);
}

/** No event names the sender. It is the owner in the index, once that is up to date. */
export async function handleTransferred({ token, before, to }: Transferred, ctx: Context): Promise<void> {
  if (before) await upsertItem(ctx, token, before);
  const from = (await liveToken(ctx, token))?.ownerId;
  if (!from) return upsertItem(ctx, token, { owner: to });
  ctx.participants.accounts.push(from);
  await transferToken(ctx, token, from, to);
}

export async function handleBurned({ token, before }: Burned, ctx: Context): Promise<void> {
  if (before) await upsertItem(ctx, token, before);
  const owner = (await liveToken(ctx, token))?.ownerId;
  if (!owner) return;
  ctx.participants.accounts.push(owner);
  await burnItem(ctx, token, owner);
}

export async function handleSilentChange(change: SilentChange, ctx: Context): Promise<void> {
  const { token, before, lastOwner, after } = change;
  if (!after) return handleBurned({ token, before }, ctx);
  if (!lastOwner) return handleMinted({ token, item: after }, ctx);
  if (lastOwner !== after.owner) await handleTransferred({ token, before, to: after.owner }, ctx);
  await upsertItem(ctx, token, after);
}

/** Counts that differ from the index's show a change that nothing pointed to, as in a hook. */
export async function handleCounted({ pallet, counts, isReconciled }: Counted, ctx: Context): Promise<void> {
  const { tokenCount, burnedCount } = await collectionOf(ctx, soleCollection(pallet));
  if (tokenCount === counts.tokenCount && burnedCount === counts.burnedCount) return;
  if (!isReconciled) await reconcileItems(ctx, pallet);
  const collection = await collectionOf(ctx, soleCollection(pallet));
  await ctx.update(Collection, collection, counts);
}

/** Only the index can show the need for this, so it is the one place where a handler reads storage. */
async function reconcileItems(ctx: Context, pallet: string): Promise<void> {
  for await (const page of storedItems(ctx, pallet)) {
    const tokens = await Promise.all(page.map(([ref]) => liveToken(ctx, ref)));
    const ids = tokens.flatMap((token) => token?.id ?? []);
    await ctx.store.mark(Token.name, ids);
  }
  for await (const page of ctx.store.unmarked<Token>(Token.name)) {
    for (const token of page) if (await tokenRows.owns(token, pallet, ctx)) await tokenRows.end(token, ctx);
  }
  for await (const page of storedItems(ctx, pallet)) {
    for (const [ref, item] of page) await upsertItem(ctx, ref, item);
  }
}

async function* storedItems({ block }: Context, pallet: string): AsyncGenerator<[TokenRef, StoredItem][]> {
  const storage = itemStorageOf(block.runtime.pallet(pallet) as Pallet) as ItemStorage;
  for await (const page of block.storage.pages<unknown[], unknown>(pallet, storage.items)) {
    const items = page.flatMap((entry) => storage.itemsIn(entry));
    yield items.map(([id, item]) => [soleCollectionToken(pallet, id), item]);
  }
}
