import type { OwnershipChangeKind } from '../../../model/entities.js';
import type { Context } from '../../engine/context.js';
import type { TokenKey } from '../../nfts/rows.js';
import { liveToken } from '../../nfts/tokens.js';
import { endToken, replaceAttributes, type StoredAttribute, type Subject } from '../rows.js';
import { isLive, type Movement, moveUnits, tokenOf, unitsOf } from './rows.js';

/** The row is made here, so that it has this block for its mint. Storage fills it. */
export async function handleTokenCreated({ token }: TokenKey, ctx: Context): Promise<void> {
  await tokenOf(ctx, token);
}

export async function handleTokenDestroyed({ token }: TokenKey, ctx: Context): Promise<void> {
  const row = await liveToken(ctx, token);
  if (row) await endToken(ctx, row);
}

export interface UnitsMoved extends TokenKey {
  /** Absent where another event reports the same movement. */
  movement: Movement | undefined;
  /** Whether these are the last units of a token that was destroyed. */
  endsToken: boolean;
}

export async function handleUnitsMoved({ token, movement, endsToken }: UnitsMoved, ctx: Context): Promise<void> {
  if (movement) {
    const { from, amount } = movement;
    let row = await tokenOf(ctx, token);
    // The sender had the units, so a SNAPSHOT gives it any that no event did.
    const lacking = from ? amount - (await unitsOf(ctx, row, from)) : 0n;
    if (lacking > 0n) row = await moveUnits(ctx, row, 'SNAPSHOT', { to: from, amount: lacking });
    if (amount > 0n) await moveUnits(ctx, row, kindOf(movement), movement);
  }
  if (endsToken) await handleTokenDestroyed({ token }, ctx);
}

export interface AttributesReplaced {
  subject: Subject;
  /** As the block left them. */
  attributes: StoredAttribute[];
}

export async function handleAttributesReplaced(event: AttributesReplaced, ctx: Context): Promise<void> {
  if (await isLive(ctx, event.subject)) await replaceAttributes(ctx, event.subject, event.attributes);
}

function kindOf({ from, to }: Movement): OwnershipChangeKind {
  if (!from) return 'MINT';
  return to ? 'TRANSFER' : 'BURN';
}
