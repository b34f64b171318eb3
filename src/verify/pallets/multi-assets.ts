import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { type Bytes, type Hex, type Integer, toHex, type Variant } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { type Expected, keyOf } from '../rows.js';
import { type Description, fromMap, type Source, supplement } from '../sources.js';
import { balance } from './assets.js';
import { withStorage } from './recognise.js';
import { approval, attribute, lazily, METADATA_KEY, metadataFields, type Owned, ownership } from './token-rows.js';

interface Asset {
  owner: Hex;
  policy: { mint: { issuer: Hex; max_token_allowance?: Integer }; fungibility: Variant };
  supply: Variant<string, Integer>;
}

/** A range does not include its end. */
type Range = { start: number; end: number };
type ChunkKeys = [owner: Hex, asset: Integer, chunk: number];
type AttributeKeys = [asset: Integer, token: number | undefined, key: Bytes];
type ApprovalKeys = [owner: Hex, operator: Hex, uuaid?: Integer, token?: number];
type Expiration = Variant<string, number | undefined>;

const isFungible = ({ policy }: Asset): boolean => policy.fungibility.type === 'Fungible';

/** Efinity's paratokens. A burned asset is deleted at once, and what was stored under it later. */
export function describeMultiAssets(runtime: Runtime): Description[] {
  const instances = withStorage(runtime, 'Assets', 'FungibleBalances', 'NonFungibleBalances');
  return instances.map((pallet) => {
    const operator = withStorage(runtime, 'ApprovalsForAll', 'AssetApprovals', 'TokenApprovals').find(
      ({ name }) => instances.length === 1 || name.startsWith(pallet.name),
    );
    return { pallet, sources: [...assets(pallet), ...tokens(pallet), ...approvals(pallet, operator)] };
  });
}

function assets(pallet: Pallet): Source[] {
  const { name } = pallet;
  const roles = ({ owner, policy }: Asset): object => ({ ownerId: owner, issuerId: policy.mint.issuer });
  return [
    fromMap('Collection', pallet, 'Assets', async ([id]: [Integer], asset: Asset, state) => ({
      key: [name, id],
      ...roles(asset),
      asset: isFungible(asset) ? keyOf(name, id) : null,
      tokenCount: isFungible(asset) ? 0 : asset.supply.value,
      maxSupply: asset.policy.mint.max_token_allowance,
      mintingPolicy: asset.policy.mint,
      config: asset.policy,
      ...metadataFields(await state.get<Bytes>(pallet, 'Attributes', id, undefined, METADATA_KEY)),
    })),
    fromMap('Asset', pallet, 'Assets', ([id]: [Integer], asset: Asset) =>
      isFungible(asset) ? { key: [name, id], ...roles(asset), supply: asset.supply.value, status: 'LIVE' } : undefined,
    ),
    fromMap('Balance', pallet, 'FungibleBalances', async ([who, id]: [Hex, Integer], free: Integer, state) =>
      (await state.get(pallet, 'Assets', id)) ? balance([name, id, who], { free }) : undefined,
    ),
  ];
}

function tokens(pallet: Pallet): Source[] {
  const { name } = pallet;
  async function owned([owner, id]: ChunkKeys, ranges: Range[], state: ChainState): Promise<Iterable<Owned>> {
    const exists = await state.get(pallet, 'Assets', id);
    return lazily(idsIn(exists ? ranges : []), (token): Owned => [[name, id, token], owner]);
  }
  return [
    fromMap('Token', pallet, 'NonFungibleBalances', async (keys: ChunkKeys, ranges: Range[], state) =>
      lazily(await owned(keys, ranges, state), ([key, ownerId]) => ({ key, ownerId, supply: 1 })),
    ),
    ...ownership(pallet, 'NonFungibleBalances', owned),
    fromMap('Attribute', pallet, 'Attributes', async ([id, item, key]: AttributeKeys, value: Bytes, state) => {
      if (!(await state.get(pallet, 'Assets', id))) return undefined;
      // Tokens are stored by owner, so an id alone finds none.
      return attribute({
        collection: [name, id],
        item,
        itemExists: item === undefined ? false : undefined,
        key,
        value,
      });
    }),
    supplement(
      fromMap('Token', pallet, 'Attributes', ([id, item, key]: AttributeKeys, value: Bytes) =>
        item !== undefined && toHex(key) === toHex(METADATA_KEY)
          ? { key: [name, id, item], ...metadataFields(value) }
          : undefined,
      ),
    ),
  ];
}

function approvals(pallet: Pallet, extension: Pallet | undefined): Source[] {
  async function describe(
    [owner, operator, uuaid, token]: ApprovalKeys,
    terms: Expiration | { amount: Integer; expiration: Expiration },
    state: ChainState,
  ): Promise<Expected | undefined> {
    const { amount, expiration } = 'amount' in terms ? terms : { amount: undefined, expiration: terms };
    // The layout of a UUAID was never published. Its low bits are taken for the id in storage.
    const id = uuaid === undefined ? undefined : BigInt.asUintN(32, BigInt(uuaid));
    const row = approval([pallet.name, id, token], owner, operator, expiration.value, amount);
    if (id === undefined) return row;
    const asset = await state.get<Asset>(pallet, 'Assets', id);
    if (!asset || token === undefined || isFungible(asset)) return asset && row;
    const chunks = await state.few<ChunkKeys, Range[]>(pallet, 'NonFungibleBalances', owner, id);
    const isHeld = chunks.some(({ value }) => value.some(({ start, end }) => start <= token && token < end));
    return { ...row, isOptional: !isHeld };
  }
  return ['ApprovalsForAll', 'AssetApprovals', 'TokenApprovals'].map((item) =>
    fromMap('Approval', extension, item, describe),
  );
}

function* idsIn(ranges: Range[]): Generator<number> {
  for (const { start, end } of ranges) for (let id = start; id < end; id++) yield id;
}
