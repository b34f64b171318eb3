import type { Hex, Integer, Variant } from '../../../chain/values.js';
import { on } from '../../engine/adapter.js';
import type { Adapter, EventRule } from '../../engine/adapter.js';
import type { Context, Step } from '../../engine/context.js';
import type { Scope } from '../../engine/scope.js';
import { account, integer, listOf, oneOf, optional, smallInteger, struct } from '../../engine/shapes.js';
import { upsertCollection } from '../../nfts/collections.js';
import { assetIdOf } from '../../assets/rows.js';
import { handleTransferred } from '../../assets/handlers.js';
import { attributeEvents } from '../attributes.js';
import { nftBurned, only, rangesMinted, rangesTransferred, tokensIn } from '../ranges.js';
import { chunk } from '../shapes.js';
import type { Range } from '../shapes.js';
import { checkedAsset } from './asset-ids.js';
import type { LocalAsset, Pallets } from './asset-ids.js';
import { loadAssets } from './load.js';
import { refreshApprovals } from './operator.js';
import { assetStorage, readAsset, refreshAsset, refreshAttributesAfterBurn, refreshBalance } from './storage.js';

type Value = Variant<'Fungible', Integer> | Variant<'NonFungible', Range[]>;

const recipients = listOf(struct({ to: account, value: oneOf<Value>('Fungible', 'NonFungible') }));

export function multiAssetsAdapter(pallets: Pallets): Adapter {
  const { assets: pallet } = pallets;
  return {
    pallet,
    needs: [pallets.operator],
    storage: assetStorage(pallet),
    events: {
      ...supplyEvents(pallets),
      ...transferEvents(pallets),
      ...attributeEvents((asset, scope) => checkedAsset(scope, pallet, asset)),
    },
    async onCall({ pallet: called, name, args }, scope) {
      // There is no AssetDestroyed.
      if (called === pallet && name === 'burn_asset') await touch(scope, pallets, args.asset as Integer);
    },
    async loadState(scope) {
      refreshApprovals(scope, pallets);
      await loadAssets(scope, pallet);
    },
  };
}

/** Reads the asset again, and the approvals of `owner`, which a transfer uses up with no event. */
async function touch(scope: Scope, pallets: Pallets, uuaid: Integer, owner?: Hex): Promise<LocalAsset> {
  const ref = await checkedAsset(scope, pallets.assets, uuaid);
  refreshAsset(scope, ref);
  if (owner) refreshApprovals(scope, pallets, owner);
  return ref;
}

function supplyEvents(pallets: Pallets): Record<string, EventRule> {
  const fungibleChange = on({ 0: account, 1: integer, 2: integer }, async ({ 0: owner, 1: asset }, scope) =>
    refreshBalance(scope, await touch(scope, pallets, asset, owner), owner),
  );
  return {
    AssetCreated: on({ 0: integer, 1: account }, async ({ 0: asset, 1: ownerId }, scope) => {
      const ref = await checkedAsset(scope, pallets.assets, asset, true);
      refreshAsset(scope, ref);
      return (ctx) => upsertCollection(ctx, ref, { ownerId });
    }),
    OwnershipTransferred: on({ 0: account, 1: account, 2: integer }, async ({ 2: asset }, scope) => {
      await touch(scope, pallets, asset);
    }),
    Minted: fungibleChange,
    Burned: fungibleChange,
    TokensMinted: on(
      { 0: account, 1: integer, 2: smallInteger, 3: smallInteger },
      async ({ 0: owner, 1: asset, 2: start, 3: last }, scope) => {
        const ref = await touch(scope, pallets, asset, owner);
        const end = (await includesLast(scope, ref, asset)) ? last + 1 : last;
        return (ctx) => rangesMinted(ctx, ref, [{ start, end }], owner);
      },
    ),
    TokensBurned: on({ 0: account, 1: integer, 2: chunk }, async ({ 0: owner, 1: asset, 2: ranges }, scope) => {
      const ref = await touch(scope, pallets, asset, owner);
      return async (ctx) => {
        for (const token of tokensIn(ctx, ref, ranges)) {
          await nftBurned(ctx, token, owner);
          await refreshAttributesAfterBurn(ctx, scope, token);
        }
      };
    }),
  };
}

/** Nothing says whether TokensMinted includes to_token, but the asset's counter shows it for the block's last mint. */
async function includesLast(scope: Scope, ref: LocalAsset, uuaid: Integer): Promise<boolean> {
  const mint = scope.block.events.findLast(
    ({ pallet, name, fields }) =>
      pallet === ref.pallet && name === 'TokensMinted' && (fields as Integer[])[1] === uuaid,
  );
  const [, , , last] = mint?.fields as [Hex, Integer, number, number];
  return (await readAsset(scope, ref))?.next_token_id === last + 1;
}

function transferEvents(pallets: Pallets): Record<string, EventRule> {
  async function transfer(scope: Scope, asset: Integer, from: Hex, list: { to: Hex; value: Value }[]): Promise<Step> {
    const ref = await touch(scope, pallets, asset, from);
    for (const { to, value } of list)
      if (value.type === 'Fungible') for (const who of [from, to]) refreshBalance(scope, ref, who);
    return async (ctx) => {
      for (const { to, value } of list) await move(ctx, ref, { from, to }, value);
    };
  }
  return {
    TransferredSingle: on(
      { 0: account, 1: account, 2: integer, 3: optional(integer), 4: integer },
      async ({ 0: from, 1: to, 2: asset, 3: token, 4: amount }, scope) => {
        const stored = await readAsset(scope, await checkedAsset(scope, pallets.assets, asset));
        // The call needs a token id even for a fungible asset, and the event may repeat it.
        const value: Value =
          token === undefined || stored?.policy.fungibility.type === 'Fungible'
            ? { type: 'Fungible', value: amount }
            : { type: 'NonFungible', value: only(token) };
        return transfer(scope, asset, from, [{ to, value }]);
      },
    ),
    TransferredSingleChunk: on(
      { 0: account, 1: account, 2: integer, 3: chunk },
      ({ 0: from, 1: to, 2: asset, 3: value }, scope) =>
        transfer(scope, asset, from, [{ to, value: { type: 'NonFungible', value } }]),
    ),
    TransferredBatch: on({ 0: account, 1: integer, 2: recipients }, ({ 0: from, 1: asset, 2: list }, scope) =>
      transfer(scope, asset, from, list),
    ),
  };
}

async function move(ctx: Context, ref: LocalAsset, sides: { from: Hex; to: Hex }, value: Value): Promise<void> {
  if (value.type === 'NonFungible') return rangesTransferred(ctx, ref, value.value, sides);
  await handleTransferred({ asset: ref, from: sides.from, to: sides.to, amount: BigInt(value.value) }, ctx);
  // Linked now, so that the Asset ends with the Collection even if storage never shows either.
  await upsertCollection(ctx, ref, { assetId: await assetIdOf(ctx, ref) });
}
