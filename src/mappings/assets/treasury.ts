import type { Hex } from '../../chain/values.js';
import { Asset, Balance, TreasuryMovement } from '../../model/entities.js';
import type { MovementKind } from '../../model/entities.js';
import type { Context } from '../engine/context.js';

export interface Movement {
  assetId: string;
  kind: MovementKind;
  amount: bigint;
  from?: string;
  to?: string;
  paymentId?: string;
}

/** "modl", with which every pallet's account begins, and so every treasury. */
export const PALLET_ACCOUNT_PREFIX = '0x6d6f646c';

/** For each block and each account that could become a treasury in it, what has come in so far, less what went out. */
const inflows = new WeakMap<Context, Map<Hex, Map<string, bigint>>>();

/** Records a movement for each side of it that is a community's treasury. */
export async function moneyMoved(ctx: Context, movement: Movement): Promise<void> {
  const { from, to, amount } = movement;
  if (amount === 0n || from === to) return;
  noteInflow(ctx, from, movement.assetId, -amount);
  noteInflow(ctx, to, movement.assetId, amount);
  if (from && ctx.mayBeTreasury(from)) await record(ctx, movement, from, 'OUT');
  if (to && ctx.mayBeTreasury(to)) await record(ctx, movement, to, 'IN');
}

/** Books what an account holds as it becomes a treasury. Its balances are still those of the block before. */
export async function treasuryOpened(ctx: Context, accountId: Hex): Promise<void> {
  const communityId = await ctx.communityOf(accountId);
  const holdings = new Map(inflows.get(ctx)?.get(accountId));
  for (const balance of await ctx.find(Balance, { accountId })) {
    await ctx.update(Balance, balance, { communityId, received: 0n, spent: 0n });
    holdings.set(balance.assetId, balance.free + balance.held + (holdings.get(balance.assetId) ?? 0n));
  }
  for (const assetId of [...holdings.keys()].sort()) {
    const { destroyed } = await ctx.require(Asset, assetId);
    if (!destroyed) await netMoved(ctx, accountId, assetId, 'OPENING', holdings.get(assetId) ?? 0n);
  }
}

/** Storage is the truth, so whatever the events left unexplained becomes a movement of its own. */
export async function accountForRemainder(ctx: Context, balance: Balance, kind: MovementKind): Promise<void> {
  const communityId = await ctx.communityOf(balance.accountId);
  if (!communityId) return;
  const { assetId, accountId } = balance;
  const [received, spent] = [balance.received ?? 0n, balance.spent ?? 0n];
  await ctx.update(Balance, balance, { communityId, received, spent });
  await netMoved(ctx, accountId, assetId, kind, balance.free + balance.held - (received - spent));
}

function netMoved(ctx: Context, account: Hex, assetId: string, kind: MovementKind, net: bigint): Promise<void> {
  const side = net > 0n ? { to: account, amount: net } : { from: account, amount: -net };
  return moneyMoved(ctx, { assetId, kind, ...side });
}

function noteInflow(ctx: Context, account: Hex | undefined, assetId: string, amount: bigint): void {
  if (!account?.startsWith(PALLET_ACCOUNT_PREFIX)) return;
  const byAccount = inflows.get(ctx) ?? new Map<Hex, Map<string, bigint>>();
  const byAsset = byAccount.get(account) ?? new Map<string, bigint>();
  byAsset.set(assetId, (byAsset.get(assetId) ?? 0n) + amount);
  inflows.set(ctx, byAccount.set(account, byAsset));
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
