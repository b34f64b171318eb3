import { treasuryAccount } from '../../../chain/accounts.js';
import type { Pallet } from '../../../chain/runtime/pallet.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import { fieldsOf } from '../../../chain/runtime/types.js';
import type { Storage } from '../../../chain/storage.js';
import {
  type Bytes,
  type Hex,
  type Integer,
  isVariant,
  localIdOf,
  toText,
  type Variant,
} from '../../../chain/values.js';
import { Community, CommunityLocation, Membership } from '../../../model/entities.js';
import { liveCommunity } from '../../assets/community-tokens.js';
import { currencyRef } from '../../assets/state.js';
import { enumName } from '../../engine/columns.js';
import type { Context } from '../../engine/context.js';
import { currentIncarnation } from '../../engine/incarnations.js';
import {
  account,
  allOf,
  anyEnum,
  anything,
  bytes,
  either,
  integer,
  listOf,
  mayHave,
  struct,
} from '../../engine/shapes.js';
import { columnsIn, type KeyMapping, rowsIn, type Scope, type State } from '../../engine/state.js';
import { ifPresent, map, required, type StorageNeed } from '../../engine/storage-shapes.js';
import { changeMembership, endMembership } from '../memberships.js';
import { endCommunity, type Method, ownsCommunity, type StoredCommunity, upsertCommunity } from '../rows.js';
import { toAdmin } from '../state.js';

const LARGEST_U32 = 0xffff_ffffn;

export interface EarlyKey {
  pallet: Pallet;
  id: unknown;
}

interface EarlyCommunity {
  community: StoredCommunity;
  cells: Integer[];
  /** Each member's rank. */
  members: Map<Hex, number>;
}

interface Metadata {
  name: Bytes;
  description: Bytes;
  urls?: Bytes[];
  main_url?: Bytes;
  locations?: Integer[];
}

/** With its locations and its members. */
export const communityState: State<EarlyKey, EarlyCommunity, Community> = {
  entity: Community,
  idOf: ({ id }) => localIdOf(id),
  read: readCommunity,
  find: ({ id }, ctx) => liveCommunity(ctx, localIdOf(id)),
  async write(_, { community, cells, members }, ctx) {
    await upsertCommunity(ctx, community);
    await writeLocations(ctx, community.id, cells);
    await writeMembers(ctx, community.id, members);
  },
  owns: ownsCommunity,
  end: endCommunity,
};

/** The 2023 pallet names a founder where later ones name an origin, and keeps its members itself. */
export function findEarlyCommunities({ pallets }: Runtime): Pallet | undefined {
  return pallets.find(
    (pallet) => 'who' in fieldsOf(pallet.events.CommunityCreated) && pallet.item(itemName(pallet, 'Members')),
  );
}

/** Its storage items lost the prefix "Community" along the way. */
export function itemName(pallet: Pallet, name: string): string {
  return pallet.hasStorage(name) ? name : `Community${name}`;
}

export function communityStorage(pallet: Pallet): StorageNeed[] {
  const id = anything;
  const info = allOf(struct({ state: anyEnum }), mayHave({ admin: account }));
  const metadata = allOf(
    struct({ name: bytes, description: bytes }),
    mayHave({ urls: listOf(bytes), main_url: bytes, locations: listOf(integer) }),
  );
  const strategy = allOf(anyEnum, mayHave({ AdminBased: account, AssetWeighedPoll: struct({ asset_id: anything }) }));
  return [
    ...required(pallet.name, {
      [itemName(pallet, 'Info')]: map([id], either(anyEnum, info)),
      [itemName(pallet, 'Members')]: map([id, account], anything),
    }),
    ...ifPresent(pallet.name, {
      [itemName(pallet, 'Metadata')]: map([id], metadata),
      MemberRanks: map([id, account], integer),
      GovernanceStrategy: map([id], strategy),
    }),
  ];
}

export function communityKeys(pallet: Pallet): KeyMapping[] {
  const firstKey = ({ keys: [id] }: { keys: unknown[] }): EarlyKey[] => [{ pallet, id }];
  const others = [itemName(pallet, 'Metadata'), itemName(pallet, 'Members'), 'MemberRanks', 'GovernanceStrategy'];
  return [
    rowsIn(pallet.name, itemName(pallet, 'Info'), communityState, firstKey),
    ...others.map((item) => columnsIn(pallet.name, item, communityState, firstKey)),
  ];
}

async function readCommunity({ pallet, id }: EarlyKey, scope: Scope): Promise<EarlyCommunity | undefined> {
  const { storage, runtime } = scope.block;
  const [info, metadata, strategy, members] = await Promise.all([
    storage.get<Variant | { admin: Hex; state: Variant }>(pallet.name, itemName(pallet, 'Info'), id),
    storage.get<Metadata>(pallet.name, itemName(pallet, 'Metadata'), id),
    storage.get<Variant>(pallet.name, 'GovernanceStrategy', id),
    readMembers(storage, pallet, id),
  ]);
  if (!info) return undefined;
  const treasuryId = treasuryAccount(runtime, pallet, pallet.item(itemName(pallet, 'Info'))?.keyTypes[0], id);
  if (!treasuryId) throw new Error(`${pallet.name} has no PalletId to derive a treasury from`);
  const founder = isVariant(info) ? undefined : info.admin;
  const admin = strategy?.type === 'AdminBased' ? (strategy.value as Hex) : founder;
  const community: StoredCommunity = {
    id: localIdOf(id),
    treasuryId,
    status: enumName(isVariant(info) ? info : info.state, ['AWAITING', 'ACTIVE', 'FROZEN', 'BLOCKED']),
    name: metadata && toText(metadata.name),
    description: metadata && toText(metadata.description),
    urls: (metadata?.urls ?? [metadata?.main_url ?? '0x']).map(toText).filter(Boolean),
    method: toMethod(scope, strategy),
    ...toAdmin(admin ? { type: 'system', value: { type: 'Signed', value: admin } } : undefined),
  };
  return { community, members, cells: metadata?.locations ?? [] };
}

async function readMembers(storage: Storage, pallet: Pallet, id: unknown): Promise<Map<Hex, number>> {
  const [members, ranks] = await Promise.all(
    [itemName(pallet, 'Members'), 'MemberRanks'].map((item) =>
      storage.entries<[unknown, Hex], unknown>(pallet.name, item, id),
    ),
  );
  const rankOf = new Map(ranks?.map(({ keys, value }) => [keys[1], Number(value)]));
  return new Map(members?.map(({ keys }) => [keys[1], rankOf.get(keys[1]) ?? 0]));
}

/** Under AdminBased only the admin's vote counts, as one member's. */
function toMethod({ layout }: Scope, strategy: Variant | undefined): Method {
  if (strategy?.type !== 'AssetWeighedPoll')
    return { name: strategy?.type === 'RankedWeighedPoll' ? 'RANK' : 'MEMBERSHIP' };
  return { name: 'COMMUNITY_ASSET', asset: currencyRef(layout, (strategy.value as { asset_id: unknown }).asset_id) };
}

/** Joining, leaving and ranks had no events, so history is the difference between one block's members and the next's. */
async function writeMembers(ctx: Context, communityId: string, members: Map<Hex, number>): Promise<void> {
  for await (const membership of ctx.scan(Membership, { communityId })) {
    if (membership.active && !members.has(membership.accountId)) await endMembership(membership, ctx);
  }
  for (const [accountId, rank] of members) {
    const { id, row } = await currentIncarnation(ctx, Membership, `${communityId}-${accountId}`, (old) => !old.active);
    if (row && row.rank !== rank) await changeMembership(ctx, row, rank > row.rank ? 'PROMOTED' : 'DEMOTED', { rank });
    if (row) continue;
    const membership = { id, localId: accountId, communityId, accountId, rank, active: false };
    const start = { active: true, startedBlock: ctx.isStart ? null : ctx.height };
    await changeMembership(ctx, membership, ctx.isStart ? 'SNAPSHOT' : 'JOINED', start);
  }
}

async function writeLocations(ctx: Context, communityId: string, cells: Integer[]): Promise<void> {
  const ids = cells.map((_, position) => `${communityId}-${position}`);
  for (const { id } of await ctx.find(CommunityLocation, { communityId })) {
    if (!ids.includes(id)) await ctx.remove(CommunityLocation, id);
  }
  for (const [position, cell] of cells.map(BigInt).entries()) {
    await ctx.save(CommunityLocation, { id: `${communityId}-${position}`, communityId, cell, ...(await locate(cell)) });
  }
}

/** The 2023 code stored a cell in 32 bits, too few for any H3 index. */
async function locate(cell: bigint): Promise<Partial<CommunityLocation>> {
  if (cell <= LARGEST_U32) return {};
  const { cellToLatLng, isValidCell } = await import('h3-js');
  const h3 = cell.toString(16);
  if (!isValidCell(h3)) return {};
  const [latitude, longitude] = cellToLatLng(h3);
  return { h3, latitude, longitude };
}
