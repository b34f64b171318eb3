import type { Hex } from '../../chain/values.js';
import { Asset, Balance, type MovementKind, TreasuryMovement } from '../../model/entities.js';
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
const PALLET_ACCOUNT_PREFIX = '0x6d6f646c';

export function mayBecomeTreasury(account: Hex | undefined): account is Hex {
  return account?.startsWith(PALLET_ACCOUNT_PREFIX) ?? false;
}

/** Records a movement for each side of it that is a community's treasury. */
export async function recordMovement(ctx: Context, movement: Movement): Promise<void> {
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
  const holdings = new Map(inflowsOf(ctx, accountId));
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
  return recordMovement(ctx, { assetId, kind, ...side });
}

function noteInflow(ctx: Context, account: Hex | undefined, assetId: string, amount: bigint): void {
  if (!mayBecomeTreasury(account)) return;
  const inflows = inflowsOf(ctx, account);
  inflows.set(assetId, (inflows.get(assetId) ?? 0n) + amount);
}

/** For each asset, what has come into an account so far in this block, less what went out. */
function inflowsOf(ctx: Context, account: Hex): Map<string, bigint> {
  return ctx.once(`inflows ${account}`, () => new Map<string, bigint>());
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
