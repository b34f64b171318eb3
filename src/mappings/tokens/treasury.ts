import { Balance, TreasuryMovement } from '../../model/entities.js';
import type { MovementKind } from '../../model/entities.js';
import type { Context } from '../core/context.js';

export interface Movement {
  assetId: string;
  kind: MovementKind;
  amount: bigint;
  from?: string;
  to?: string;
  paymentId?: string;
}

/** Records a movement for each side of it that is a community's treasury. */
export async function moneyMoved(ctx: Context, movement: Movement): Promise<void> {
  const { from, to, amount } = movement;
  if (amount === 0n || from === to) return;
  if (from && ctx.mayBeTreasury(from)) await record(ctx, movement, from, 'OUT');
  if (to && ctx.mayBeTreasury(to)) await record(ctx, movement, to, 'IN');
}

/** Storage is the truth, so whatever the events left unexplained becomes a movement of its own. */
export async function accountForRemainder(ctx: Context, balance: Balance, kind: MovementKind): Promise<void> {
  const communityId = await ctx.communityOf(balance.accountId);
  if (!communityId) return;
  const { assetId, accountId } = balance;
  const [received, spent] = [balance.received ?? 0n, balance.spent ?? 0n];
  await ctx.update(Balance, balance, { communityId, received, spent });
  const remainder = balance.free + balance.held - (received - spent);
  await moneyMoved(ctx, {
    assetId,
    kind,
    ...(remainder > 0n ? { to: accountId, amount: remainder } : { from: accountId, amount: -remainder }),
  });
}

async function record(ctx: Context, movement: Movement, accountId: string, direction: 'IN' | 'OUT'): Promise<void> {
  const communityId = await ctx.communityOf(accountId);
  if (!communityId) return;
  const { assetId, kind, amount, paymentId } = movement;
  const counterpartyId = direction === 'IN' ? movement.from : movement.to;
  await ctx.append(TreasuryMovement, { communityId, assetId, direction, kind, amount, counterpartyId, paymentId });
  const id = `${assetId}-${accountId}`;
  const balance = (await ctx.get(Balance, id)) ?? {
    id,
    assetId,
    accountId,
    free: 0n,
    held: 0n,
    frozen: 0n,
    status: 'LIQUID',
  };
  await ctx.update(Balance, balance, {
    communityId,
    received: (balance.received ?? 0n) + (direction === 'IN' ? amount : 0n),
    spent: (balance.spent ?? 0n) + (direction === 'OUT' ? amount : 0n),
  });
}
