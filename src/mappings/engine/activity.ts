import type { ChainEvent } from '../../chain/block.js';
import { collectAccounts } from '../../chain/runtime/account-finder.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Hex } from '../../chain/values.js';
import { Activity } from '../../model/entities.js';
import { toJson } from './columns.js';
import type { Context } from './context.js';

/** An account that the event names twice comes twice. */
export function accountsIn(runtime: Runtime, { pallet, name, fields }: ChainEvent): Hex[] {
  const accounts: Hex[] = [];
  collectAccounts(runtime.pallet(pallet)?.events[name], fields, accounts);
  return accounts;
}

/** Runs after the event's handlers, which add whom it concerns without naming them. */
export async function recordActivity(ctx: Context, runtime: Runtime, event: ChainEvent, known: boolean): Promise<void> {
  const accounts = new Set(accountsIn(runtime, event));
  for (const account of ctx.participants.accounts) accounts.add(account);
  let { communityId } = ctx.participants;
  for (const account of accounts) {
    const { treasuryOfId } = ctx.knownAccount(account) ?? (await ctx.account(account));
    communityId ??= treasuryOfId;
  }
  const { pallet, name, fields, extrinsicIndex, call } = event;
  await ctx.append(Activity, {
    pallet,
    name,
    fields: toJson(fields) ?? {},
    known,
    accounts: [...accounts],
    communityId,
    extrinsicIndex,
    call: call && `${call.pallet}.${call.name}`,
    actorId: call?.origin.account,
  });
}
