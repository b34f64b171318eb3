import type { Bytes, Hex, Integer } from '../../../chain/values.js';
import type { Context } from '../../engine/context.js';
import type { Scope } from '../../engine/scope.js';
import { liveToken, upsertToken } from '../../nfts/tokens.js';
import type { TokenRef } from '../../nfts/tokens.js';
import { keepOnlyAssets } from '../../assets/rows.js';
import { attributeWritten } from '../attributes.js';
import { beforeLoad, liveTokens, tokenEnded } from '../endings.js';
import { tokensIn } from '../ranges.js';
import type { Range } from '../shapes.js';
import { localAsset } from './asset-ids.js';
import { refreshAsset, refreshBalance } from './storage.js';
import type { AttributeKeys, StoredAsset } from './storage.js';

export async function loadAssets(scope: Scope, pallet: string): Promise<void> {
  const { storage } = scope.block;
  const [assets, balances, chunks, attributes] = await Promise.all([
    storage.entries<[Integer], StoredAsset>(pallet, 'Assets'),
    storage.entries<[Hex, Integer], Integer>(pallet, 'FungibleBalances'),
    storage.entries<[Hex, Integer, number], Range[]>(pallet, 'NonFungibleBalances'),
    storage.entries<AttributeKeys, Bytes>(pallet, 'Attributes'),
  ]);
  const holders = new Map(assets.map(({ keys: [id] }) => [String(id), new Set<Hex>()]));
  const owned = new Map(assets.map(({ keys: [id] }) => [String(id), [] as { owner: Hex; ranges: Range[] }[]]));
  for (const { keys } of assets) refreshAsset(scope, localAsset(pallet, keys[0]));
  for (const { keys } of balances) {
    holders.get(String(keys[1]))?.add(keys[0]);
    refreshBalance(scope, localAsset(pallet, keys[1]), keys[0]);
  }
  for (const { keys, value } of chunks) owned.get(String(keys[1]))?.push({ owner: keys[0], ranges: value });

  beforeLoad(scope, pallet, holders, async (ctx, collection) => {
    const ranges = (owned.get(collection.localId ?? '') ?? []).flatMap((chunk) => chunk.ranges);
    const isStored = coveredBy(ranges);
    for (const token of await liveTokens(ctx, collection))
      if (!isStored(Number(token.localId))) await tokenEnded(ctx, token);
  });
  scope.atEnd('assets', `${pallet} holders`, () => (ctx) => keepOnlyAssets(ctx, pallet, holders));
  scope.atEnd('tokens', pallet, () => async (ctx) => {
    for (const [localId, list] of owned)
      for (const { owner, ranges } of list)
        for (const token of tokensIn(ctx, { pallet, localId }, ranges)) await ownerStored(ctx, token, owner);
  });
  scope.atEnd('attributes', pallet, () => async (ctx) => {
    for (const { keys, value } of attributes) {
      const subject = { collection: localAsset(pallet, keys[0]), item: keys[1]?.toString() };
      await attributeWritten(ctx, subject, keys[2], value);
    }
  });
}

async function ownerStored(ctx: Context, ref: TokenRef, owner: Hex): Promise<void> {
  if ((await liveToken(ctx, ref))?.ownerId !== owner)
    await upsertToken(ctx, ref, { owner, price: undefined, locked: false });
}

/** Whether an id is in one of these disjoint ranges, by bisection. */
function coveredBy(ranges: Range[]): (id: number) => boolean {
  const sorted = ranges.toSorted((a, b) => Number(a.start) - Number(b.start));
  return (id) => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((sorted[middle]?.start ?? 0) <= id) low = middle + 1;
      else high = middle;
    }
    return id < (sorted[low - 1]?.end ?? 0);
  };
}
