import { toHex, toText } from '../../chain/values.js';
import type { Bytes, Integer, Variant } from '../../chain/values.js';
import { Attribute, Collection, Token } from '../../model/entities.js';
import { on } from '../engine/adapter.js';
import type { EventRule } from '../engine/adapter.js';
import type { Context, Step } from '../engine/context.js';
import type { Scope } from '../engine/scope.js';
import { bytes, integer } from '../engine/shapes.js';
import { removeAttribute, upsertAttribute } from '../nfts/attributes.js';
import { liveCollection } from '../nfts/collections.js';
import type { CollectionRef } from '../nfts/collections.js';
import { itemSubject, liveToken } from '../nfts/tokens.js';

const NAMESPACE: Variant = { type: 'CollectionOwner', value: undefined };
/** The draft's key for the address of off-chain metadata. */
const METADATA_KEY = toHex(Buffer.from(':metadata'));

export interface Subject {
  collection: CollectionRef;
  /** Absent for the collection's own attributes. */
  item: string | undefined;
}

/** With no value, removes the attribute. */
export async function attributeWritten(ctx: Context, subject: Subject, key: Bytes, value?: Bytes): Promise<void> {
  const collection = await liveCollection(ctx, subject.collection);
  if (!collection) return;
  const ref = { ...subject, namespace: NAMESPACE, key };
  await (value === undefined ? removeAttribute(ctx, ref) : upsertAttribute(ctx, ref, value));
  if (toHex(key) !== METADATA_KEY) return;
  const fields = { metadata: value && toText(value), metadataRaw: value && toHex(value) };
  if (subject.item === undefined) return void (await ctx.update(Collection, collection, fields));
  const token = await liveToken(ctx, { collection: subject.collection, localId: subject.item });
  if (token) await ctx.update(Token, token, fields);
}

/** Removes the attributes of one token or of the collection itself, or with `'all'` both. Says whether it had any. */
export async function clearAttributes(ctx: Context, subject: Subject, reach?: 'all'): Promise<boolean> {
  const collection = await liveCollection(ctx, subject.collection);
  if (!collection) return false;
  const { id } = collection;
  const where = reach ? { collectionId: id } : { subject: subject.item ? itemSubject(id, subject.item) : id };
  const attributes = await ctx.find(Attribute, where);
  for (const attribute of attributes) {
    const item = attribute.subject === id ? undefined : attribute.subject.slice(id.length + 1);
    await attributeWritten(ctx, { collection: subject.collection, item }, attribute.keyRaw);
  }
  return attributes.length > 0;
}

/** The draft's four attribute events, which MultiAssets kept. */
export function attributeEvents<Ref extends CollectionRef>(
  assetOf: (asset: Integer, scope: Scope) => Ref | Promise<Ref>,
  check?: (ctx: Context, asset: Ref) => Promise<unknown>,
): Record<string, EventRule> {
  async function write(scope: Scope, asset: Integer, token: Integer | null, key: Bytes, value?: Bytes): Promise<Step> {
    const subject = { collection: await assetOf(asset, scope), item: token?.toString() };
    return async (ctx) => {
      await check?.(ctx, subject.collection);
      await attributeWritten(ctx, subject, key, value);
    };
  }
  return {
    AssetAttributeSet: on({ 0: integer, 1: bytes, 2: bytes }, ({ 0: asset, 1: key, 2: value }, scope) =>
      write(scope, asset, null, key, value),
    ),
    AssetAttributeCleared: on({ 0: integer, 1: bytes }, ({ 0: asset, 1: key }, scope) =>
      write(scope, asset, null, key),
    ),
    TokenAttributeSet: on(
      { 0: integer, 1: integer, 2: bytes, 3: bytes },
      ({ 0: asset, 1: token, 2: key, 3: value }, scope) => write(scope, asset, token, key, value),
    ),
    TokenAttributeCleared: on({ 0: integer, 1: integer, 2: bytes }, ({ 0: asset, 1: token, 2: key }, scope) =>
      write(scope, asset, token, key),
    ),
  };
}
