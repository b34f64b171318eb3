// The communities pallet, with those of its manager, its tracks and its membership NFTs.
import { isDeepStrictEqual } from 'node:util';
import { communityAccount, signerOf } from '../../chain/accounts.js';
import { decodeUntrusted } from '../../chain/runtime/decoding.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { describeType, fieldsOf } from '../../chain/runtime/types.js';
import type { Storage } from '../../chain/storage.js';
import { type Bytes, type Integer, localIdOf, toText, type Variant } from '../../chain/values.js';
import type { Curves } from '../../model/curves.js';
import { Collection, Community, Membership, Token } from '../../model/entities.js';
import { liveCommunity } from '../assets/community-tokens.js';
import { currencyRef } from '../assets/state.js';
import { enumName, toJson } from '../engine/columns.js';
import type { Context } from '../engine/context.js';
import type { Layout } from '../engine/layout.js';
import { anyEnum, bytes, integer, oneOf, smallInteger, struct } from '../engine/shapes.js';
import { COLUMNS_ONLY, columnsIn, type KeyMapping, rowsIn, type Scope, type State } from '../engine/state.js';
import { ifPresent, map, required, type StorageNeed } from '../engine/storage-shapes.js';
import { nftStorage, readPalletAttribute } from '../nfts/state.js';
import { newestToken, tokenRef } from '../nfts/tokens.js';
import {
  adoptCollection,
  type CollectionKey,
  endMembership,
  followToken,
  isAttribute,
  type ItemKey,
  membershipIncarnation,
  membershipPallet,
  type MembershipPallet,
  RANK_KEY,
  TRANSFER_POLICY_KEY,
} from './memberships.js';
import { type Admin, endCommunity, type Method, ownsCommunity, type StoredCommunity, upsertCommunity } from './rows.js';

export interface Track extends Curves {
  name: Bytes;
}

/** A community's own track is its sub-track 0. Before there were sub-tracks, a track's id was its community's. */
export interface TrackRef {
  community: number;
  subTrack: number;
}

const communityState: State<unknown, StoredCommunity, Community> = {
  entity: Community,
  idOf: localIdOf,
  read: readCommunity,
  find: (id, ctx) => liveCommunity(ctx, localIdOf(id)),
  write: (_, stored, ctx) => upsertCommunity(ctx, stored),
  owns: ownsCommunity,
  end: endCommunity,
};

/** Admins are stored by origin, and before spec 109 a new community could silently take another's. So all are read. */
const adminsState: State<'admins', Map<string, Admin[]>, Community> = {
  ...COLUMNS_ONLY,
  entity: Community,
  // It sorts after the communities' numbers.
  idOf: (key) => key,
  read: (_, scope) => readAdmins(scope),
  write: (_, admins, ctx) => writeAdmins(admins, ctx),
};

// These two read nothing, since the rows of NFTs are written before them.
const collectionState: State<CollectionKey, true, Membership> = {
  ...COLUMNS_ONLY,
  entity: Membership,
  idOf: ({ collection }) => localIdOf(collection),
  read: () => Promise.resolve(true),
  write: (key, _, ctx) => adoptCollection(ctx, key),
};

const membershipState: State<ItemKey, true, Membership> = {
  entity: Membership,
  idOf: ({ collection, item }) => localIdOf([collection, item]),
  read: () => Promise.resolve(true),
  async find({ pallet, collection, item }, ctx) {
    const token = await newestToken(ctx, tokenRef(pallet.name, collection, item));
    return token && (await membershipIncarnation(ctx, token)).row;
  },
  async write({ pallet, collection, item }, _, ctx) {
    const token = await newestToken(ctx, tokenRef(pallet.name, collection, item));
    if (token) await followToken(ctx, pallet, token, true);
  },
  async owns({ active, tokenId }, pallet, ctx) {
    const token = active && tokenId ? await ctx.get(Token, tokenId) : undefined;
    return !!token && (await ctx.require(Collection, token.collectionId)).pallet === pallet;
  },
  end: endMembership,
};

export function communityStorage({ communities, manager, tracks, memberships }: Layout): StorageNeed[] {
  const id = smallInteger;
  const curve = oneOf('LinearDecreasing', 'SteppedDecreasing', 'Reciprocal');
  const track = struct({ name: bytes, decision_period: smallInteger, min_approval: curve, min_support: curve });
  return [
    ...required(communities?.name, { Info: map([id], oneOf('Active', 'Blocked')), CommunityIdFor: map([anyEnum], id) }),
    ...ifPresent(communities?.name, {
      CommunityDecisionMethod: map([id], oneOf('Membership', 'Rank', 'NativeToken', 'CommunityAsset')),
      Metadata: map([id], struct({ name: bytes, description: bytes, main_url: bytes })),
    }),
    ...ifPresent(manager?.name, { CommunityDeposits: map([id], integer) }),
    ...required(tracks?.name, { Tracks: [map([id], track), map([id, smallInteger], track)] }),
    ...nftStorage(memberships?.name),
  ];
}

export function communityKeys({ communities, manager, tracks, memberships }: Layout): KeyMapping[] {
  const firstKey = ({ keys: [id] }: { keys: unknown[] }): unknown[] => [id];
  return [
    rowsIn(communities?.name, 'Info', communityState, firstKey),
    columnsIn(communities?.name, 'CommunityDecisionMethod', communityState, firstKey),
    columnsIn(communities?.name, 'Metadata', communityState, firstKey),
    columnsIn(manager?.name, 'CommunityDeposits', communityState, firstKey),
    columnsIn(tracks?.name, 'Tracks', communityState, firstKey),
    columnsIn(memberships?.name, 'Attribute', communityState, ({ keys: [id, , , key] }) =>
      isAttribute(key as Bytes, TRANSFER_POLICY_KEY) ? [id] : [],
    ),
    rowsIn(communities?.name, 'Info', adminsState, () => ['admins' as const]),
    columnsIn(communities?.name, 'CommunityIdFor', adminsState, () => ['admins' as const]),
  ];
}

export function membershipKeys(pallet: MembershipPallet): KeyMapping[] {
  return [
    rowsIn(pallet.name, 'Collection', collectionState, ({ keys: [collection] }) => [{ pallet, collection }]),
    rowsIn(pallet.name, 'Item', membershipState, ({ keys: [collection, item] }) => [{ pallet, collection, item }]),
    columnsIn(pallet.name, 'Attribute', membershipState, ({ keys: [collection, item, , key] }) =>
      item !== undefined && isAttribute(key as Bytes, RANK_KEY) ? [{ pallet, collection, item }] : [],
    ),
  ];
}

export function touchCommunity(scope: Scope, id: number): void {
  scope.touch(communityState, id);
}

export function touchAdmins(scope: Scope): void {
  scope.touch(adminsState, 'admins');
}

export async function readCommunity(key: unknown, { block, layout }: Scope): Promise<StoredCommunity | undefined> {
  const id = key as number;
  const { storage, runtime } = block;
  const { communities, manager } = layout;
  if (!communities) return undefined;
  // The policy is kept as the bytes of an attribute, and only the event that announces it gives their type.
  const policyType = fieldsOf(communities.events.TransferPolicySet).policy;
  const [status, method, track, metadata, deposit, policy] = await Promise.all([
    storage.get<Variant>(communities.name, 'Info', id),
    readMethod(layout, storage, id),
    readTrack(layout, storage, { community: id, subTrack: 0 }),
    storage.get<{ name: Bytes; description: Bytes; main_url: Bytes }>(communities.name, 'Metadata', id),
    manager && storage.get<Integer>(manager.name, 'CommunityDeposits', id),
    policyType && readCommunityAttribute(layout, storage, id, TRANSFER_POLICY_KEY),
  ]);
  if (!status) return undefined;
  const treasuryId = communityAccount(runtime, id);
  if (!treasuryId) throw new Error(`${communities.name} has no PalletId to derive a treasury from`);
  const text = (stored: Bytes | undefined): string | null => (stored ? toText(stored) || null : null);
  return {
    id: String(id),
    treasuryId,
    status: enumName(status, ['ACTIVE', 'BLOCKED']),
    name: text(metadata?.name) ?? (track ? toText(track.name) : null),
    description: text(metadata?.description),
    urls: [text(metadata?.main_url) ?? []].flat(),
    track: toJson(track),
    method: toMethod(layout, method),
    deposit: deposit === undefined ? null : BigInt(deposit),
    transferPolicy: toJson(policyType && policy && decodeUntrusted(runtime.types.codec(policyType).dec, policy)),
    memberships: membershipPallet(layout),
  };
}

/** What the memberships trait keeps on a community's collection. */
export async function readCommunityAttribute(
  { memberships }: Layout,
  storage: Storage,
  id: number,
  key: Uint8Array,
): Promise<Uint8Array | undefined> {
  return memberships && readPalletAttribute(storage, memberships.name, [id, undefined], key);
}

export async function readMethod({ communities }: Layout, storage: Storage, id: number): Promise<Variant> {
  const stored = communities && (await storage.get<Variant>(communities.name, 'CommunityDecisionMethod', id));
  return stored ?? { type: 'Membership', value: undefined };
}

/** The asset of a CommunityAsset method, and its minimum vote, which came with spec 110. */
export function votingAsset(method: Variant): [asset: unknown, minimum?: Integer] {
  return Array.isArray(method.value) ? (method.value as [unknown, Integer]) : [method.value];
}

export function toMethod(layout: Layout, method: Variant): Method {
  const name = enumName(method, ['MEMBERSHIP', 'RANK', 'NATIVE_TOKEN', 'COMMUNITY_ASSET']);
  if (name !== 'COMMUNITY_ASSET') return { name };
  const [asset, minimum] = votingAsset(method);
  return { name, asset: currencyRef(layout, asset), minimumVote: minimum === undefined ? undefined : BigInt(minimum) };
}

export function toAdmin(origin: Variant | undefined): Admin {
  return { adminId: origin && signerOf(origin), adminOrigin: toJson(origin) };
}

async function readAdmins({ block, layout }: Scope): Promise<Map<string, Admin[]>> {
  const admins = new Map<string, Admin[]>();
  for await (const page of block.storage.pages<[Variant], number>(layout.communities?.name ?? '', 'CommunityIdFor')) {
    for (const { keys, value: id } of page) admins.set(`${id}`, [...(admins.get(`${id}`) ?? []), toAdmin(keys[0])]);
  }
  return admins;
}

/** One community may have several admins. The last one that an event named is shown. */
async function writeAdmins(admins: Map<string, Admin[]>, ctx: Context): Promise<void> {
  for await (const community of ctx.scan(Community, {})) {
    const candidates = admins.get(community.id) ?? [];
    const shown = candidates.find(({ adminOrigin }) => isDeepStrictEqual(adminOrigin, community.adminOrigin));
    await ctx.update(Community, community, shown ?? candidates.at(-1) ?? toAdmin(undefined));
  }
}

/** Where `Tracks` has two keys, an id holds the first in its high bits and the second in its low bits. */
export function trackRef(layout: Layout, runtime: Runtime, id: number): TrackRef {
  const subTracks = subTracksPerCommunity(layout, runtime);
  return { community: Math.floor(id / subTracks), subTrack: id % subTracks };
}

export async function readTrack(layout: Layout, storage: Storage, ref: TrackRef): Promise<Track | undefined> {
  const hasSubTracks = subTracksPerCommunity(layout, storage.runtime) > 1;
  const keys = hasSubTracks ? [ref.community, ref.subTrack] : [ref.community];
  return layout.tracks && storage.get<Track>(layout.tracks.name, 'Tracks', ...keys);
}

function subTracksPerCommunity({ tracks }: Layout, runtime: Runtime): number {
  const subTrackType = tracks && runtime.pallet(tracks.name)?.item('Tracks')?.keyTypes[1];
  const bits = subTrackType ? Number(/\d+/.exec(describeType(subTrackType))) : 0;
  return 2 ** bits;
}
