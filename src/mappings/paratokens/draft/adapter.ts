import type { Integer } from '../../../chain/values.js';
import { argumentsOf, on } from '../../engine/adapter.js';
import type { Adapter, EventRule } from '../../engine/adapter.js';
import type { Step } from '../../engine/context.js';
import type { Scope } from '../../engine/scope.js';
import { account, integer, listOf, struct } from '../../engine/shapes.js';
import type { AssetRef } from '../../assets/rows.js';
import { attributeEvents } from '../attributes.js';
import { collectionEnded, endRemovedPallets } from '../endings.js';
import { nftBurned, rangesMinted } from '../ranges.js';
import { assetCreated, batchItem, fungibleMinted, knownAsset, moved, noteMint } from './ledger.js';
import { SilentCalls } from './silent-calls.js';

const recipients = listOf(struct({ 0: account, 1: listOf(integer), 2: integer }));

/** A pallet with the events of the PSP-32 draft, and storage of an unknown layout. */
export function draftAdapter(pallet: string, operator: string | undefined): Adapter {
  const silentCalls = (scope: Scope): SilentCalls => SilentCalls.of(scope, pallet, operator);
  const afterSilentCalls = (rule: EventRule): EventRule => ({
    ...rule,
    async read(event, scope): Promise<Step> {
      const [calls, step] = [silentCalls(scope), (await rule.read(event, scope)) as Step | undefined];
      return async (ctx) => {
        await calls.runBefore(ctx, event);
        if (step) await step(ctx);
      };
    },
  });
  const rules = Object.entries(draftEvents(pallet));
  return {
    pallet,
    events: Object.fromEntries(rules.map(([name, rule]) => [name, afterSilentCalls(rule)])),
    onCall(call, scope) {
      if (call.pallet === pallet || call.pallet === operator) silentCalls(scope);
    },
    loadState: (scope) => Promise.resolve(endRemovedPallets(scope)),
  };
}

function draftEvents(pallet: string): Record<string, EventRule> {
  const ref = (asset: Integer): AssetRef => ({ pallet, localId: String(asset) });
  const ownerAssetNumber = { 0: account, 1: integer, 2: integer };
  return {
    ...attributeEvents(ref, knownAsset),
    AssetCreated: on({ 0: integer, 1: account }, ({ 0: asset, 1: owner }, _, event): Step => {
      type Args = { policy?: unknown; details?: { policy?: unknown } };
      const args = argumentsOf<Args>(event, 'create_asset', 'batch_create_asset');
      return (ctx) => assetCreated(ctx, ref(asset), owner, args?.policy ?? args?.details?.policy);
    }),
    // An event of one unnamed field decodes as that field.
    AssetDestroyed: on(
      { 0: integer },
      (_, __, { fields }) =>
        (ctx) =>
          collectionEnded(ctx, ref(fields as Integer)),
    ),
    Minted: on(ownerAssetNumber, ({ 0: owner, 1: asset, 2: amount }): Step => {
      return (ctx) => fungibleMinted(ctx, ref(asset), owner, BigInt(amount));
    }),
    TokensMinted: on({ ...ownerAssetNumber, 3: integer }, ({ 0: owner, 1: asset, 2: start, 3: end }): Step => {
      return async (ctx) => {
        await noteMint(ctx, ref(asset));
        await rangesMinted(ctx, ref(asset), [{ start, end }], owner);
      };
    }),
    TransferredSingle: on(
      { 0: account, 1: account, 2: integer, 3: integer, 4: integer },
      ({ 0: from, 1: to, 2: asset, 3: token, 4: amount }): Step => {
        return (ctx) => moved(ctx, ref(asset), { from, to, token, amount: BigInt(amount) });
      },
    ),
    TransferredBatch: on({ 0: account, 1: integer, 2: recipients }, ({ 0: from, 1: asset, 2: list }): Step => {
      return async (ctx) => {
        for (const { 0: to, 1: ids, 2: amount } of list)
          await batchItem(ctx, ref(asset), from, { to, tokens: [...ids], amount: BigInt(amount) });
      };
    }),
    // The draft demands these two and declares neither, so their fields follow those of the mints.
    Burned: on(ownerAssetNumber, ({ 0: from, 1: asset, 2: amount }): Step => {
      return (ctx) => moved(ctx, ref(asset), { from, amount: BigInt(amount) });
    }),
    TokenBurned: on(ownerAssetNumber, ({ 0: owner, 1: asset, 2: token }): Step => {
      return async (ctx) => {
        await knownAsset(ctx, ref(asset));
        await nftBurned(ctx, { collection: ref(asset), localId: String(token) }, owner);
      };
    }),
  };
}
