import type { Hex } from '../../../chain/values.js';
import { Token } from '../../../model/entities.js';
import type { Context } from '../../engine/context.js';
import type { TokenKey } from '../rows.js';
import { burnToken, liveToken, mintToken, type Price, priceColumns, transferToken } from '../tokens.js';

export type Traits = Pick<Token, 'dna' | 'gender' | 'info'>;

export interface KittyBorn extends TokenKey {
  owner: Hex;
  traits: Traits;
}

export interface KittyMoved extends TokenKey {
  /** Some copies do not name the seller. */
  from: Hex | undefined;
  to: Hex;
  paid: Price | null;
}

export interface KittyPriced extends TokenKey {
  price: Price | null;
}

/** Where ids are hashes they can collide, and the newborn then overwrites the older kitty, whoever owns it. */
export async function handleKittyBorn({ token, owner, traits }: KittyBorn, ctx: Context): Promise<void> {
  const overwritten = await liveToken(ctx, token);
  if (overwritten?.ownerId) await burnToken(ctx, token, overwritten.ownerId);
  const newborn = await mintToken(ctx, token, owner);
  await ctx.update(Token, newborn, traits);
}

export async function handleKittyMoved({ token, from, to, paid }: KittyMoved, ctx: Context): Promise<void> {
  const giver = from ?? (await liveToken(ctx, token))?.ownerId;
  if (!giver) throw new Error(`the kitty ${token.localId} is sold, and nothing says by whom`);
  await transferToken(ctx, token, giver, to, paid ?? undefined);
}

export async function handleKittyPriced({ token, price }: KittyPriced, ctx: Context): Promise<void> {
  const kitty = await liveToken(ctx, token);
  if (!kitty?.ownerId) return;
  ctx.participants.accounts.push(kitty.ownerId);
  await ctx.update(Token, kitty, await priceColumns(ctx, price));
}
