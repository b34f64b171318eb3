// Efinity's MultiAssets, with the pallet that keeps its approvals.
import type { Call } from '../../../chain/block.js';
import type { Hex, Integer } from '../../../chain/values.js';
import { UserError } from '../../../report/errors.js';
import type { AssetRef } from '../../assets/rows.js';
import { type Adapter, each, type EventRule, on, rule } from '../../engine/adapter.js';
import { account, integer, listOf, oneOf, optional, smallInteger, struct } from '../../engine/shapes.js';
import type { Scope } from '../../engine/state.js';
import { attributeEvents } from '../draft/adapter.js';
import { handleAttributeWritten, handleCollectionCreated, handleTokensMinted } from '../handlers.js';
import { chunk, rangeOf } from '../ranges.js';
import {
  handleTokensBurned,
  handleTransferredBatch,
  type Recipient,
  type TransferredBatch,
  type Value,
} from './handlers.js';
import {
  type AssetRecord,
  assetRef,
  localIdIn,
  multiAssetsKeys,
  multiAssetsStorage,
  operatorStorage,
  type Pallets,
  readAssetRecord,
  touchApprovals,
  touchAsset,
  touchBalance,
} from './state.js';

const recipients = listOf(struct({ to: account, value: oneOf<Value>('Fungible', 'NonFungible') }));

export function multiAssetsAdapters(pallets: Pallets): Adapter[][] {
  const { assets, operator } = pallets;
  const own: Adapter = {
    pallet: assets,
    needs: [operator],
    events: {
      ...supplyEvents(pallets),
      ...transferEvents(pallets),
      ...attributeEvents((uuaid, scope) => checkedAsset(scope, assets, uuaid), handleAttributeWritten),
    },
    calls: {
      // There is no AssetDestroyed.
      burn_asset: rule<Call>(async ({ args }, scope) => {
        await touch(scope, pallets, args.asset as Integer);
      }),
    },
    storage: multiAssetsStorage(assets),
    keys: multiAssetsKeys(pallets),
  };
  if (!operator) return [[own]];
  const approvalChanged = on({ owner: account }, (e, scope) => touchApprovals(scope, pallets, e.owner));
  const events = each(['Approved', 'Unapproved'], approvalChanged);
  return [[own], [{ pallet: operator, needs: [assets], events, storage: operatorStorage(operator) }]];
}

function supplyEvents(pallets: Pallets): Record<string, EventRule> {
  return {
    AssetCreated: on(
      { 0: integer, 1: account },
      async ({ 0: uuaid, 1: owner }, scope) => {
        const asset = await checkedAsset(scope, pallets.assets, uuaid, true);
        touchAsset(scope, asset);
        return { collection: asset, owner };
      },
      handleCollectionCreated,
    ),
    OwnershipTransferred: on({ 0: account, 1: account, 2: integer }, async ({ 2: uuaid }, scope) => {
      await touch(scope, pallets, uuaid);
    }),
    ...each(
      ['Minted', 'Burned'],
      on({ 0: account, 1: integer, 2: integer }, async ({ 0: owner, 1: uuaid }, scope) => {
        const asset = await touch(scope, pallets, uuaid, owner);
        touchBalance(scope, asset, owner);
      }),
    ),
    TokensMinted: on(
      { 0: account, 1: integer, 2: smallInteger, 3: smallInteger },
      async ({ 0: owner, 1: uuaid, 2: start, 3: last }, scope) => {
        const asset = await touch(scope, pallets, uuaid, owner);
        const end = (await includesLast(scope, asset, uuaid)) ? last + 1 : last;
        return { collection: asset, ranges: [{ start, end }], owner };
      },
      handleTokensMinted,
    ),
    TokensBurned: on(
      { 0: account, 1: integer, 2: chunk },
      async ({ 0: owner, 1: uuaid, 2: ranges }, scope) => {
        const asset = await touch(scope, pallets, uuaid, owner);
        return { collection: asset, ranges, owner };
      },
      handleTokensBurned,
    ),
  };
}

function transferEvents(pallets: Pallets): Record<string, EventRule> {
  async function read(scope: Scope, uuaid: Integer, from: Hex, list: Recipient[]): Promise<TransferredBatch> {
    const asset = await touch(scope, pallets, uuaid, from);
    for (const { to, value } of list) {
      if (value.type !== 'Fungible') continue;
      touchBalance(scope, asset, from);
      touchBalance(scope, asset, to);
    }
    return { asset, from, recipients: list };
  }
  return {
    TransferredSingle: on(
      { 0: account, 1: account, 2: integer, 3: optional(integer), 4: integer },
      async ({ 0: from, 1: to, 2: uuaid, 3: token, 4: amount }, scope) => {
        const asset = await checkedAsset(scope, pallets.assets, uuaid);
        const record = await lastRecord(scope, asset);
        // The call needs a token id even for a fungible asset, and the event may repeat it.
        const isFungible = token === undefined || record?.policy.fungibility.type === 'Fungible';
        const value: Value = isFungible
          ? { type: 'Fungible', value: amount }
          : { type: 'NonFungible', value: rangeOf(token) };
        return read(scope, uuaid, from, [{ to, value }]);
      },
      handleTransferredBatch,
    ),
    TransferredSingleChunk: on(
      { 0: account, 1: account, 2: integer, 3: chunk },
      ({ 0: from, 1: to, 2: uuaid, 3: ranges }, scope) => {
        return read(scope, uuaid, from, [{ to, value: { type: 'NonFungible', value: ranges } }]);
      },
      handleTransferredBatch,
    ),
    TransferredBatch: on(
      { 0: account, 1: integer, 2: recipients },
      ({ 0: from, 1: uuaid, 2: list }, scope) => read(scope, uuaid, from, list),
      handleTransferredBatch,
    ),
  };
}

/** Touches the asset, and the approvals of `owner`, which a transfer uses up with no event. */
async function touch(scope: Scope, pallets: Pallets, uuaid: Integer, owner?: Hex): Promise<AssetRef> {
  const asset = await checkedAsset(scope, pallets.assets, uuaid);
  touchAsset(scope, asset);
  if (owner) touchApprovals(scope, pallets, owner);
  return asset;
}

/** Stops where the chain's counter shows that the low bits are not the local id. */
async function checkedAsset(scope: Scope, pallet: string, uuaid: Integer, isNew = false): Promise<AssetRef> {
  const { previous, storage, height } = scope.block;
  const [first = 0, last = 0] = await Promise.all([
    isNew ? previous.get<Integer>(pallet, 'NextLocalAssetId') : 0,
    storage.get<Integer>(pallet, 'NextLocalAssetId'),
  ]);
  const id = localIdIn(uuaid);
  if (id >= first && id <= last) return assetRef(pallet, id);
  throw new UserError(
    `Block ${height}: ${pallet} names the asset ${uuaid}, which Plaza cannot find in storage. ` +
      `Its low 32 bits give the local id ${id}, but that must be from ${first} to ${last}.\n` +
      'Every block before it is indexed. This chain needs a newer Plaza.',
  );
}

/** Nothing says whether TokensMinted includes to_token, but the asset's counter shows it for the block's last mint. */
async function includesLast(scope: Scope, asset: AssetRef, uuaid: Integer): Promise<boolean> {
  const mint = scope.block.events.findLast(
    ({ pallet, name, fields }) =>
      pallet === asset.pallet && name === 'TokensMinted' && (fields as Integer[])[1] === uuaid,
  );
  const [, , , last] = mint?.fields as [Hex, Integer, number, number];
  const record = await lastRecord(scope, asset);
  return record?.next_token_id === last + 1;
}

/** As the block left it, or else as it was before: a burned asset is deleted. */
async function lastRecord({ block }: Scope, asset: AssetRef): Promise<AssetRecord | undefined> {
  return (await readAssetRecord(block.storage, asset)) ?? readAssetRecord(block.previous, asset);
}
