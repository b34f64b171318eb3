import { preimageDepositor } from '../../../chain/preimages.js';
import type { Pallet } from '../../../chain/runtime/pallet.js';
import { cleanText, toHex } from '../../../chain/values.js';
import type { Hex, Integer } from '../../../chain/values.js';
import { accountsIn } from '../../engine/activity.js';
import { each, on } from '../../engine/adapter.js';
import type { Adapter } from '../../engine/adapter.js';
import type { Layout } from '../../engine/layout.js';
import { PREIMAGE_STORAGE } from '../../engine/preimages.js';
import type { Scope } from '../../engine/scope.js';
import { account, anything, bytes, integer } from '../../engine/shapes.js';
import { ifPresent, map, plain, required } from '../../engine/storage-shapes.js';
import { upsertAsset, upsertBalance, keepOnlyAssets } from '../rows.js';
import type { AssetRef } from '../rows.js';
import { transferred, treasuryStep } from '../handlers.js';

interface AccountInfo {
  data: { free: Integer; reserved: Integer; frozen?: Integer; misc_frozen?: Integer; fee_frozen?: Integer };
}

export function nativeAsset({ native }: Layout): AssetRef {
  return { pallet: native?.name ?? 'Balances', localId: 'native' };
}

export function nativeAdapters(pallet: Pallet, layout: Layout): Adapter[] {
  const asset = nativeAsset(layout);
  const { name } = pallet;
  const amount = integer;
  const assetPallets = layout.assets.map(({ assets }) => assets.name);
  const balances: Adapter = {
    pallet: name,
    context: true,
    events: {
      Transfer: [
        on({ from: account, to: account, amount }, (e) => (ctx) => transferred(ctx, asset, e.from, e.to, e.amount)),
        on({ 0: account, 1: account, 2: amount }, (e) => (ctx) => transferred(ctx, asset, e[0], e[1], e[2])),
      ],
      ...(hasNamedFields(pallet) && {
        ReserveRepatriated: on({ from: account, to: account, amount }, (e) => treasuryStep(asset, e, e.amount)),
        DustLost: on({ account, amount }, (e) => treasuryStep(asset, { from: e.account }, e.amount)),
        ...each(
          'Deposit Minted Restored',
          on({ who: account, amount }, (e) => treasuryStep(asset, { to: e.who }, e.amount)),
        ),
        ...each(
          'Withdraw Burned Slashed Suspended',
          on({ who: account, amount }, (e) => treasuryStep(asset, { from: e.who }, e.amount)),
        ),
      }),
    },
    storage: [
      ...required(name, { TotalIssuance: plain(integer) }),
      ...ifPresent('System', { Account: map([anything], anything) }),
      ...PREIMAGE_STORAGE,
    ],
    // Holds have no event of their own on most runtimes, so any account that acts or is named may have changed.
    onCall: ({ origin }, scope) => touchNativeBalance(scope, origin.account),
    onEvent(event, scope) {
      if (event.pallet === name) refreshNativeAsset(scope, pallet);
      // These move no native tokens but deposits, which are the caller's or come with an event.
      if (assetPallets.includes(event.pallet)) return;
      for (const who of accountsIn(scope.block.runtime, event)) touchNativeBalance(scope, who);
    },
    async loadState(scope) {
      refreshNativeAsset(scope, pallet);
      const accounts = (await scope.block.storage.entries<[Hex], AccountInfo>('System', 'Account')).map(
        ({ keys }) => keys[0],
      );
      for (const who of accounts) touchNativeBalance(scope, who);
      scope.atEnd(
        'removals',
        name,
        () => (ctx) => keepOnlyAssets(ctx, name, new Map([[asset.localId, new Set(accounts)]])),
      );
    },
  };
  // Clearing a preimage releases its depositor's hold, and names only the hash.
  const released = on({ hash: bytes }, async ({ hash }, scope) => {
    touchNativeBalance(scope, await preimageDepositor(scope.block.previous, toHex(hash)));
  });
  return [balances, { pallet: 'Preimage', context: true, events: each('Cleared Requested', released) }];
}

function hasNamedFields(pallet: Pallet): boolean {
  return pallet.events.Transfer?.type === 'struct';
}

function refreshNativeAsset(scope: Scope, pallet: Pallet): void {
  scope.atEnd('assets', pallet.name, async () => {
    const { storage, properties } = scope.block;
    const [symbol] = [properties.tokenSymbol ?? []].flat().map(cleanText);
    const [decimals] = [properties.tokenDecimals ?? []].flat();
    const supply = BigInt((await storage.get<Integer>(pallet.name, 'TotalIssuance')) ?? 0);
    const minimumBalance = BigInt((pallet.constant('ExistentialDeposit') as Integer | undefined) ?? 0);
    const state = { name: symbol, symbol, decimals, supply, minimumBalance, sufficient: true, status: 'LIVE' } as const;
    return (ctx) => upsertAsset(ctx, nativeAsset(scope.layout), state);
  });
}

export function touchNativeBalance(scope: Scope, who: Hex | undefined): void {
  if (!who) return;
  scope.atEnd('balances', who, async () => {
    const data = (await scope.block.storage.get<AccountInfo>('System', 'Account', who))?.data;
    if (data?.free === undefined) return undefined;
    const [misc, fee] = [BigInt(data.misc_frozen ?? 0), BigInt(data.fee_frozen ?? 0)];
    const frozen = BigInt(data.frozen ?? (misc > fee ? misc : fee));
    const state = { free: BigInt(data.free), held: BigInt(data.reserved), frozen, status: 'LIQUID' } as const;
    return (ctx) => upsertBalance(ctx, nativeAsset(scope.layout), who, state, scope.isStart);
  });
}
