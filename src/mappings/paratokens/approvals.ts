import type { Hex, Integer } from '../../chain/values.js';
import { Approval } from '../../model/entities.js';
import type { Context } from '../engine/context.js';
import { liveCollection } from '../nfts/collections.js';
import { liveToken, toExpiration } from '../nfts/tokens.js';
import type { TokenRef } from '../nfts/tokens.js';

export interface ApprovalRef {
  pallet: string;
  owner: Hex;
  operator: Hex;
  /** The chain's own ids. With neither, the approval covers the whole pallet. */
  collection?: string;
  token?: string;
}

export interface Terms {
  amount?: Integer;
  expiration?: number;
}

type Subject = Pick<Approval, 'id' | 'collectionId' | 'tokenId'>;

/** Undefined when what it covers does not exist. A fungible asset has no tokens, though its approvals name one. */
async function subjectOf(ctx: Context, ref: ApprovalRef): Promise<Subject | undefined> {
  const parties = `${ref.owner}-${ref.operator}`;
  if (ref.collection === undefined) return { id: `${ref.pallet}-${parties}` };
  const collectionRef = { pallet: ref.pallet, localId: ref.collection };
  const collection = await liveCollection(ctx, collectionRef);
  if (!collection) return undefined;
  if (ref.token === undefined) return { id: `${collection.id}-${parties}`, collectionId: collection.id };
  const token = await liveToken(ctx, { collection: collectionRef, localId: ref.token });
  if (!token && !collection.assetId) return undefined;
  return { id: `${collection.id}-${ref.token}-${parties}`, collectionId: collection.id, tokenId: token?.id };
}

export async function approved(ctx: Context, ref: ApprovalRef, { amount, expiration }: Terms): Promise<void> {
  const subject = await subjectOf(ctx, ref);
  if (!subject) return;
  await ctx.save(Approval, {
    ...subject,
    pallet: ref.pallet,
    ownerId: ref.owner,
    operatorId: ref.operator,
    amount: amount === undefined ? null : BigInt(amount),
    expiration: toExpiration(expiration),
  });
}

export async function findApproval(ctx: Context, ref: ApprovalRef): Promise<Approval | undefined> {
  const subject = await subjectOf(ctx, ref);
  return subject && ctx.get(Approval, subject.id);
}

export async function removeApprovals(
  ctx: Context,
  where: Partial<Approval>,
  matches: (approval: Approval) => boolean = () => true,
): Promise<void> {
  for (const approval of await ctx.find(Approval, where))
    if (matches(approval)) await ctx.remove(Approval, approval.id);
}

export async function approvalsEndWithToken(ctx: Context, ref: TokenRef): Promise<void> {
  const token = await liveToken(ctx, ref);
  if (token) await removeApprovals(ctx, { tokenId: token.id });
}
