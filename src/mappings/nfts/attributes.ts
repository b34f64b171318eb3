import { hashOf } from '../../chain/accounts.js';
import { type Bytes, type Hex, localIdOf, textIfAny, toBuffer, toHex, type Variant } from '../../chain/values.js';
import { Attribute } from '../../model/entities.js';
import { enumName } from '../engine/columns.js';
import type { Context } from '../engine/context.js';
import { collectionOf, collectionRef, type CollectionRef } from './collections.js';
import { itemSubject, liveToken } from './tokens.js';

/** A longer key stands in an id by its hash, since PostgreSQL limits the size of an index entry. */
const LONGEST_KEY_IN_ID = 64;

export const PALLET_NAMESPACE: Variant = { type: 'Pallet', value: undefined };

export interface AttributeRef {
  collection: CollectionRef;
  /** Absent for the collection's own attributes. */
  item: string | undefined;
  namespace: Variant;
  key: Bytes;
}

export type AttributeKeys = [collection: unknown, item: unknown, namespace: Variant, key: Bytes];

export function attributeRef(pallet: string, [collection, item, namespace, key]: AttributeKeys): AttributeRef {
  return {
    collection: collectionRef(pallet, collection),
    item: item === undefined ? undefined : localIdOf(item),
    namespace,
    key,
  };
}

export function attributeId(collectionId: string, { item, namespace, key }: Omit<AttributeRef, 'collection'>): string {
  const shortKey = toBuffer(key).length > LONGEST_KEY_IN_ID ? `#${hashOf(key)}` : toHex(key);
  return `${subjectOf(collectionId, item)}-${localIdOf(namespace)}-${shortKey}`;
}

export async function upsertAttribute(ctx: Context, ref: AttributeRef, value: Bytes): Promise<void> {
  const { collection, item } = ref;
  const { id: collectionId } = await collectionOf(ctx, collection);
  const token = item === undefined ? undefined : await liveToken(ctx, { collection, localId: item });
  const namespace = enumName(ref.namespace, ['PALLET', 'COLLECTION_OWNER', 'ITEM_OWNER', 'ACCOUNT']);
  await ctx.save(Attribute, {
    id: attributeId(collectionId, ref),
    collectionId,
    tokenId: token?.id,
    subject: subjectOf(collectionId, item),
    namespace,
    accountId: ref.namespace.value as Hex | undefined,
    // A pallet writes SCALE: its keys are encoded strings or enums, and its values only look like text by chance.
    key: namespace === 'PALLET' ? encodedText(toBuffer(ref.key)) : textIfAny(ref.key),
    keyRaw: toHex(ref.key),
    value: namespace === 'PALLET' ? null : textIfAny(value),
    valueRaw: toHex(value),
  });
}

export async function removeAttribute(ctx: Context, ref: AttributeRef): Promise<void> {
  const collection = await collectionOf(ctx, ref.collection);
  await ctx.remove(Attribute, attributeId(collection.id, ref));
}

function subjectOf(collectionId: string, item: string | undefined): string {
  return item === undefined ? collectionId : itemSubject(collectionId, item);
}

function encodedText(bytes: Buffer): string | null {
  return bytes.length > 1 && bytes[0] === (bytes.length - 1) * 4 ? textIfAny(bytes.subarray(1)) : null;
}
