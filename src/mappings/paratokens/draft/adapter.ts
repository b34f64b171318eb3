// A pallet with the events and calls of the PSP-32 draft, and storage of an unknown layout.
import type { Bytes, Integer } from '../../../chain/values.js';
import type { AssetRef } from '../../assets/rows.js';
import { argumentsOf, on } from '../../engine/adapter.js';
import type { Adapter, EventRule, Handler } from '../../engine/adapter.js';
import type { Scope } from '../../engine/scope.js';
import { account, bytes, integer, listOf, struct } from '../../engine/shapes.js';
import type { CollectionRef } from '../../nfts/collections.js';
import { handleCollectionDestroyed } from '../handlers.js';
import type { AttributeWritten } from '../handlers.js';
import { rangeOf } from '../ranges.js';
import { attributeOf } from '../rows.js';
import { silentCalls } from './calls.js';
import {
  handleAssetCreated,
  handleAttributeWritten,
  handleMinted,
  handleMoved,
  handleTokensBurned,
  handleTokensMinted,
  handleTransferredBatch,
} from './handlers.js';
import { draftKeys } from './state.js';

type Ids = [asset: Integer, token?: Integer];

interface CreationArgs {
  policy?: unknown;
  details?: { policy?: unknown };
}

const OWNER_ASSET_NUMBER = { 0: account, 1: integer, 2: integer };
const recipients = listOf(struct({ 0: account, 1: listOf(integer), 2: integer }));

export function draftAdapters(pallet: string, operator: string | undefined): Adapter[][] {
  const calls = silentCalls(pallet);
  const group: Adapter[] = [{ pallet, events: draftEvents(pallet), calls, keys: draftKeys }];
  if (operator && operator !== pallet) group.push({ pallet: operator, context: true, events: {}, calls });
  return [group];
}

function draftEvents(pallet: string): Record<string, EventRule> {
  const assetOf = (id: Integer): AssetRef => ({ pallet, localId: String(id) });
  return {
    ...attributeEvents(assetOf, handleAttributeWritten),
    AssetCreated: on(
      { 0: integer, 1: account },
      ({ 0: id, 1: owner }, _scope, event) => {
        const args = argumentsOf<CreationArgs>(event, 'create_asset', 'batch_create_asset');
        return { asset: assetOf(id), owner, policy: args?.policy ?? args?.details?.policy };
      },
      handleAssetCreated,
    ),
    // An event of one unnamed field decodes as that field.
    AssetDestroyed: on(
      { 0: integer },
      (_fields, _scope, event) => ({ collection: assetOf(event.fields as Integer) }),
      handleCollectionDestroyed,
    ),
    Minted: on(
      OWNER_ASSET_NUMBER,
      ({ 0: to, 1: id, 2: amount }) => ({ asset: assetOf(id), to, amount: BigInt(amount) }),
      handleMinted,
    ),
    TokensMinted: on(
      { ...OWNER_ASSET_NUMBER, 3: integer },
      ({ 0: owner, 1: id, 2: start, 3: end }) => ({ collection: assetOf(id), ranges: [{ start, end }], owner }),
      handleTokensMinted,
    ),
    TransferredSingle: on(
      { 0: account, 1: account, 2: integer, 3: integer, 4: integer },
      ({ 0: from, 1: to, 2: id, 3: token, 4: amount }) => {
        return { asset: assetOf(id), from, to, token, amount: BigInt(amount) };
      },
      handleMoved,
    ),
    TransferredBatch: on(
      { 0: account, 1: integer, 2: recipients },
      ({ 0: from, 1: id, 2: list }) => {
        const items = list.map(({ 0: to, 1: tokens, 2: amount }) => ({ to, tokens, amount: BigInt(amount) }));
        return { asset: assetOf(id), from, recipients: items };
      },
      handleTransferredBatch,
    ),
    // The draft demands these two and declares neither, so their fields follow those of the mints.
    Burned: on(
      OWNER_ASSET_NUMBER,
      ({ 0: from, 1: id, 2: amount }) => ({ asset: assetOf(id), from, amount: BigInt(amount) }),
      handleMoved,
    ),
    TokenBurned: on(
      OWNER_ASSET_NUMBER,
      ({ 0: owner, 1: id, 2: token }) => ({ collection: assetOf(id), ranges: rangeOf(token), owner }),
      handleTokensBurned,
    ),
  };
}

/** The draft's four attribute events, which MultiAssets kept. */
export function attributeEvents(
  assetOf: (id: Integer, scope: Scope) => CollectionRef | Promise<CollectionRef>,
  handler: Handler<AttributeWritten>,
): Record<string, EventRule> {
  async function read(scope: Scope, [id, token]: Ids, key: Bytes, value?: Bytes): Promise<AttributeWritten> {
    const subject = { collection: await assetOf(id, scope), item: token?.toString() };
    return { attribute: attributeOf(subject, key), value };
  }
  const ofAsset = { 0: integer, 1: bytes };
  const ofToken = { 0: integer, 1: integer, 2: bytes };
  return {
    AssetAttributeSet: on({ ...ofAsset, 2: bytes }, (e, scope) => read(scope, [e[0]], e[1], e[2]), handler),
    AssetAttributeCleared: on(ofAsset, (e, scope) => read(scope, [e[0]], e[1]), handler),
    TokenAttributeSet: on({ ...ofToken, 3: bytes }, (e, scope) => read(scope, [e[0], e[1]], e[2], e[3]), handler),
    TokenAttributeCleared: on(ofToken, (e, scope) => read(scope, [e[0], e[1]], e[2]), handler),
  };
}
