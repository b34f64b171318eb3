import { localIdOf } from '../../chain/values.js';
import { Attribute, Collection } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import { currentIncarnation, type Incarnation } from '../engine/incarnations.js';

export interface CollectionRef {
  pallet: string;
  /** Null where the pallet is one collection. */
  localId: string | null;
}

export type StoredCollection = Partial<Omit<Collection, 'id' | 'pallet' | 'localId' | 'destroyed'>>;

const NEW_COLLECTION = { frozen: false, tokenCount: 0n, burnedCount: 0n, destroyed: false };

export function collectionRef(pallet: string, collection: unknown): CollectionRef {
  return { pallet, localId: localIdOf(collection) };
}

export async function liveCollection(ctx: Context, ref: CollectionRef): Promise<Collection | undefined> {
  return (await collectionIncarnation(ctx, ref)).row;
}

/** The living collection with this id, made if the index has none. */
export async function collectionOf(ctx: Context, ref: CollectionRef): Promise<Collection> {
  const { id, row } = await collectionIncarnation(ctx, ref);
  ctx.participants.communityId ??= row?.communityId;
  return row ?? ctx.save(Collection, { id, pallet: ref.pallet, localId: ref.localId, ...NEW_COLLECTION });
}

export async function upsertCollection(ctx: Context, ref: CollectionRef, state: StoredCollection): Promise<void> {
  await ctx.update(Collection, await collectionOf(ctx, ref), state);
}

export async function countToken(ctx: Context, collectionId: string, change: 'minted' | 'burned'): Promise<void> {
  const collection = await ctx.require(Collection, collectionId);
  const { tokenCount, burnedCount } = collection;
  const counts =
    change === 'minted'
      ? { tokenCount: tokenCount + 1n }
      : { tokenCount: tokenCount - 1n, burnedCount: burnedCount + 1n };
  await ctx.update(Collection, collection, counts);
}

export async function markDestroyed(ctx: Context, ref: CollectionRef): Promise<void> {
  const collection = await ctx.update(Collection, await collectionOf(ctx, ref), { destroyed: true });
  for await (const { id } of ctx.scan(Attribute, { collectionId: collection.id })) await ctx.remove(Attribute, id);
}

export function collectionIncarnation(
  ctx: Context,
  { pallet, localId }: CollectionRef,
): Promise<Incarnation<Collection>> {
  const base = localId === null ? pallet : `${pallet}-${localId}`;
  return currentIncarnation(ctx, Collection, base, (collection) => collection.destroyed);
}
