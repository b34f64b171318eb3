import { toHex } from '../../../chain/values.js';
import type { Bytes, Hex, Variant } from '../../../chain/values.js';
import { Token } from '../../../model/entities.js';
import type { Context } from '../../engine/context.js';
import { enumName } from '../../engine/columns.js';
import { toJson } from '../../engine/columns.js';
import { burnToken, liveToken, mintToken, transferToken, upsertToken } from '../tokens.js';
import type { Price, Sale, TokenRef } from '../tokens.js';
import { assetIdOf } from '../../assets/rows.js';

export type Traits = Pick<Token, 'dna' | 'gender' | 'info'>;

/** The fields of a record that have a column. Whatever else a copy adds, such as a colour, is its info. */
const COLUMNS = ['dna', 'unique_id', 'gender', 'owner', 'price'];

export function traitsOf(kitty: unknown): Traits {
  if (typeof kitty === 'string' || kitty instanceof Uint8Array) return { dna: toHex(kitty) };
  if (typeof kitty !== 'object' || kitty === null) return { info: toJson(kitty) };
  const { unique_id, dna = unique_id, gender } = kitty as { unique_id?: Bytes; dna?: Bytes; gender?: Variant };
  const others = Object.entries(kitty).filter(([name]) => !COLUMNS.includes(name));
  return {
    dna: typeof dna === 'string' || dna instanceof Uint8Array ? toHex(dna) : null,
    gender: gender && enumName(gender, ['MALE', 'FEMALE'] as const),
    info: others.length > 0 ? toJson(Object.fromEntries(others)) : null,
  };
}

/** Where ids are hashes they can collide, and the newborn then overwrites the older kitty, whoever owns it. */
export async function kittyBorn(ctx: Context, ref: TokenRef, owner: Hex, traits: Traits): Promise<void> {
  const overwritten = await liveToken(ctx, ref);
  if (overwritten?.ownerId) await burnToken(ctx, ref, overwritten.ownerId);
  await ctx.update(Token, await mintToken(ctx, ref, owner), traits);
}

export async function kittyMoved(
  ctx: Context,
  ref: TokenRef,
  from: Hex | undefined,
  to: Hex,
  sale?: Sale,
): Promise<void> {
  const giver = from ?? (await liveToken(ctx, ref))?.ownerId;
  if (!giver) throw new Error(`the kitty ${ref.localId} is sold, and nothing says by whom`);
  await transferToken(ctx, ref, giver, to, sale);
}

export async function kittyPriced(ctx: Context, ref: TokenRef, price: Price | undefined): Promise<void> {
  const token = await liveToken(ctx, ref);
  if (!token?.ownerId) return;
  ctx.participants.accounts.push(token.ownerId);
  await ctx.update(Token, token, { price: price?.amount, priceAssetId: price && (await assetIdOf(ctx, price.asset)) });
}

export async function kittyFound(
  ctx: Context,
  ref: TokenRef,
  state: { owner: Hex; price: Price | undefined } & Traits,
): Promise<void> {
  await upsertToken(ctx, ref, { ...state, locked: false });
}
