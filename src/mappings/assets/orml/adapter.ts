import type { Runtime } from '../../../chain/runtime/runtime.js';
import { localIdOf } from '../../../chain/values.js';
import type { Hex, Integer } from '../../../chain/values.js';
import { accountsIn } from '../../engine/activity.js';
import { each, on } from '../../engine/adapter.js';
import type { Adapter } from '../../engine/adapter.js';
import type { Step } from '../../engine/context.js';
import type { Scope } from '../../engine/scope.js';
import { account, anything, integer, struct } from '../../engine/shapes.js';
import { map, required } from '../../engine/storage-shapes.js';
import { upsertAsset, upsertBalance, keepOnlyAssets } from '../rows.js';
import type { AssetRef } from '../rows.js';
import { transferred } from '../handlers.js';

// BalanceSet repeats what the events around it do, so no amount is taken from any of these.
const STATE_EVENTS = `Endowed DustLost Reserved Unreserved ReserveRepatriated RepatriatedReserve BalanceSet TotalIssuanceSet
  Withdrawn Slashed Deposited LockSet LockRemoved Locked Unlocked Issued Rescinded`;

export function ormlTokenPallets({ pallets }: Runtime): string[] {
  const isOrml = pallets.filter(
    (pallet) => pallet.hasStorage('Accounts') && pallet.item('TotalIssuance')?.keyTypes.length === 1,
  );
  return isOrml.map(({ name }) => name);
}

export function ormlAsset(pallet: string, currency: unknown): AssetRef {
  return { pallet, localId: localIdOf(currency) };
}

export function ormlTokens(pallet: string): Adapter {
  const moved = (scope: Scope, currency: unknown, from: Hex, to: Hex, amount: Integer): Step => {
    touchOrmlBalances(scope, pallet, currency, [from, to]);
    return (ctx) => transferred(ctx, ormlAsset(pallet, currency), from, to, amount);
  };
  const transfer = [
    on({ currency_id: anything, from: account, to: account, amount: integer }, (e, scope) =>
      moved(scope, e.currency_id, e.from, e.to, e.amount),
    ),
    on({ 0: anything, 1: account, 2: account, 3: integer }, (e, scope) => moved(scope, e[0], e[1], e[2], e[3])),
  ];
  const touching = ['currency_id', '0'].map((field) =>
    on({ [field]: anything }, (e, scope, event) =>
      touchOrmlBalances(scope, pallet, e[field], accountsIn(scope.block.runtime, event)),
    ),
  );
  return {
    pallet,
    storage: required(pallet, {
      TotalIssuance: map([anything], integer),
      Accounts: map([account, anything], struct({ free: integer, reserved: integer, frozen: integer })),
    }),
    events: { ...each(STATE_EVENTS, touching), ...each('Transfer Transferred', transfer) },
    loadState: (scope) => loadOrmlTokens(scope, pallet),
  };
}

export function touchOrmlBalances(scope: Scope, pallet: string, currency: unknown, accounts: Iterable<Hex>): void {
  const { storage } = scope.block;
  const asset = ormlAsset(pallet, currency);
  scope.atEnd('assets', `${pallet} ${asset.localId}`, async () => {
    const supply = BigInt((await storage.get<Integer>(pallet, 'TotalIssuance', currency)) ?? 0);
    return (ctx) => upsertAsset(ctx, asset, { supply, status: 'LIVE' });
  });
  for (const who of accounts) {
    scope.atEnd('balances', `${pallet} ${asset.localId} ${who}`, async () => {
      const data = await storage.get<Record<'free' | 'reserved' | 'frozen', Integer>>(
        pallet,
        'Accounts',
        who,
        currency,
      );
      const [free, held, frozen] = [BigInt(data?.free ?? 0), BigInt(data?.reserved ?? 0), BigInt(data?.frozen ?? 0)];
      return (ctx) => upsertBalance(ctx, asset, who, { free, held, frozen, status: 'LIQUID' }, scope.isStart);
    });
  }
}

async function loadOrmlTokens(scope: Scope, pallet: string): Promise<void> {
  const { storage } = scope.block;
  const [currencies, accounts] = await Promise.all([
    storage.entries<[unknown], unknown>(pallet, 'TotalIssuance'),
    storage.entries<[Hex, unknown], unknown>(pallet, 'Accounts'),
  ]);
  const holders = new Map(currencies.map(({ keys }) => [localIdOf(keys[0]), new Set<Hex>()]));
  for (const { keys } of currencies) touchOrmlBalances(scope, pallet, keys[0], []);
  for (const { keys } of accounts) {
    holders.get(localIdOf(keys[1]))?.add(keys[0]);
    touchOrmlBalances(scope, pallet, keys[1], [keys[0]]);
  }
  scope.atEnd('removals', pallet, () => (ctx) => keepOnlyAssets(ctx, pallet, holders));
}
