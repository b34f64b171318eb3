import { decodeUntrusted } from '../../chain/runtime/decoding.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { fieldsOf } from '../../chain/runtime/types.js';
import { toBuffer } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { keyOf } from '../rows.js';
import { fromMap, prepared, type Source, supplement } from '../sources.js';
import { type Item, type ItemKeys, palletAttribute } from './nfts.js';
import { listTreasuries, treasuryOf } from './treasuries.js';

// The attributes' names, as SCALE strings.
const RANK = Buffer.from('\x58membership_member_rank');
const MEMBER_TOTAL = Buffer.from('\x5cmembership_member_total');
const RANK_TOTAL = Buffer.from('\x54membership_rank_total');
const TRANSFER_POLICY = Buffer.from('\x68membership_transfer_policy');

/** Where no manager issues stock, all communities keep theirs in this collection. */
const SHARED_STOCK = 0;

export interface MembershipPallets {
  communities: Pallet;
  /** A collection with a community's id holds its memberships. */
  nfts: Pallet;
  /** Issues stock into each community's own collection, and locks it. Kreivo has one from spec 135. */
  issuer: Pallet | undefined;
}

/** Why a token is no membership. With neither, one in a community's collection is. */
interface Stock {
  stockOfId?: unknown;
  retiringFromId?: unknown;
}

export function issuerPallet({ pallets }: Runtime): Pallet | undefined {
  return pallets.find((pallet) => pallet.hasEvents('MembershipsIssued'));
}

export function memberships(pallets: MembershipPallets): Source[] {
  const { communities, nfts } = pallets;
  const members = fromMap('Membership', nfts, 'Item', async (key: ItemKeys, item: Item, state) => {
    const [community, stock, rank] = await Promise.all([
      state.get(communities, 'Info', key[0]),
      ownStock(state, pallets, key, item),
      palletAttribute(state, nfts, key, RANK),
    ]);
    if (!community || stock) return undefined;
    return { key, accountId: item.owner, rank: rank?.[0] ?? 0, token: keyOf(nfts.name, ...key) };
  });
  const totals = fromMap('Community', communities, 'Info', async (key: [number], _, state) => {
    const [counts, transferPolicy] = await Promise.all([
      memberCounts(state, pallets, key[0]),
      transferPolicyOf(state, pallets, key[0]),
    ]);
    return { key, ...counts, transferPolicy };
  });
  const collections = fromMap('Collection', nfts, 'Collection', async ([id]: [number], _, state) => ({
    key: [nfts.name, id],
    communityId: (await state.get(communities, 'Info', id)) ? id : null,
  }));
  return [members, ...[totals, collections, stockTokens(pallets)].map(supplement)];
}

/** The chain keeps totals, but an NFT that is minted or burned directly leaves them stale. A locked one cannot be. */
async function memberCounts(state: ChainState, { nfts, issuer }: MembershipPallets, id: number): Promise<object> {
  if (!issuer) return { memberCount: await state.count(nfts, 'Item', id) };
  const total = async (name: Uint8Array): Promise<number> => {
    const bytes = await palletAttribute(state, nfts, [id, undefined], name);
    return bytes ? toBuffer(bytes).readUInt32LE() : 0;
  };
  const [memberCount, rankTotal] = await Promise.all([total(MEMBER_TOTAL), total(RANK_TOTAL)]);
  return { memberCount, rankTotal };
}

/** An attribute has no type in the metadata, but the event that announces it has. */
async function transferPolicyOf(state: ChainState, pallets: MembershipPallets, id: number): Promise<unknown> {
  const { policy } = fieldsOf(pallets.communities.events.TransferPolicySet);
  if (!policy) return undefined;
  const bytes = await palletAttribute(state, pallets.nfts, [id, undefined], TRANSFER_POLICY);
  return bytes && decodeUntrusted(state.runtime.types.codec(policy).dec, bytes);
}

function stockTokens(pallets: MembershipPallets): Source {
  const { communities, nfts, issuer } = pallets;
  return prepared('Token', async (whole) => {
    const treasuries = await listTreasuries(whole, communities, 'Info');
    const communityIds = new Set(treasuries.values());
    return fromMap('Token', nfts, 'Item', async (keys: ItemKeys, item: Item, state) => {
      const [collection] = keys;
      const row = { key: [nfts.name, ...keys], stockOfId: null, retiringFromId: null };
      if (communityIds.has(collection)) return { ...row, ...(await ownStock(state, pallets, keys, item)) };
      return !issuer && collection === SHARED_STOCK ? { ...row, stockOfId: treasuries.get(item.owner) } : row;
    });
  });
}

/** For a token in a community's own collection. */
async function ownStock(
  state: ChainState,
  { communities, issuer }: MembershipPallets,
  keys: ItemKeys,
  { owner }: Item,
): Promise<Stock | undefined> {
  if (!issuer) return undefined;
  const [id] = keys;
  if (owner === treasuryOf(state.runtime, communities, 'Info', id)) return { stockOfId: id };
  const completableAt = await state.get(issuer, 'Retiring', keys);
  return completableAt === undefined ? undefined : { retiringFromId: id };
}
