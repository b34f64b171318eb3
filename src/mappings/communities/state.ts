import { communityAccount, signerOf } from '../../chain/accounts.js';
import { decodeUntrusted } from '../../chain/runtime/decoding.js';
import { fieldsOf } from '../../chain/runtime/types.js';
import type { Storage } from '../../chain/storage.js';
import { toText } from '../../chain/values.js';
import type { Bytes, Integer, Variant } from '../../chain/values.js';
import { Community } from '../../model/entities.js';
import type { Step } from '../engine/context.js';
import { enumName } from '../engine/columns.js';
import type { Layout } from '../engine/layout.js';
import type { Scope } from '../engine/scope.js';
import { toJson } from '../engine/columns.js';
import { anyEnum, bytes, integer, oneOf, smallInteger, struct } from '../engine/shapes.js';
import { ifPresent, map, required } from '../engine/storage-shapes.js';
import type { StorageNeed } from '../engine/storage-shapes.js';
import { nftStorage, readPalletAttribute } from '../nfts/state.js';
import { currencyRef } from '../assets/state.js';
import { adminsFound, communityFound } from './rows.js';
import type { Admin, CommunityState, Method } from './rows.js';
import { membershipPallet, TRANSFER_POLICY_KEY } from './memberships.js';
import { readTrack, trackStorage } from './tracks.js';

export function communityStorage(layout: Layout): StorageNeed[] {
  const { communities, manager, memberships } = layout;
  const method = oneOf('Membership', 'Rank', 'NativeToken', 'CommunityAsset');
  return [
    ...required(communities?.name, {
      Info: map([smallInteger], oneOf('Active', 'Blocked')),
      CommunityIdFor: map([anyEnum], smallInteger),
    }),
    ...ifPresent(communities?.name, {
      CommunityDecisionMethod: map([smallInteger], method),
      Metadata: map([smallInteger], struct({ name: bytes, description: bytes, main_url: bytes })),
    }),
    ...ifPresent(manager?.name, { CommunityDeposits: map([smallInteger], integer) }),
    ...trackStorage(layout),
    ...nftStorage(memberships?.name),
  ];
}

export async function readMethod({ layout }: Scope, storage: Storage, id: number): Promise<Variant> {
  const stored =
    layout.communities && (await storage.get<Variant>(layout.communities.name, 'CommunityDecisionMethod', id));
  return stored ?? { type: 'Membership', value: undefined };
}

/** The asset of a CommunityAsset method, and its minimum vote, which came with spec 110. */
export function votingAsset(method: Variant): [asset: unknown, minimum?: Integer] {
  return Array.isArray(method.value) ? (method.value as [unknown, Integer]) : [method.value];
}

export function toMethod({ layout }: Scope, method: Variant): Method {
  const name = enumName(method, ['MEMBERSHIP', 'RANK', 'NATIVE_TOKEN', 'COMMUNITY_ASSET']);
  if (name !== 'COMMUNITY_ASSET') return { name };
  const [asset, minimum] = votingAsset(method);
  return { name, asset: currencyRef(layout, asset), minimumVote: minimum === undefined ? undefined : BigInt(minimum) };
}

export function toAdmin(origin: Variant): Admin {
  return { account: signerOf(origin), origin: toJson(origin) };
}

/**
 * Writes the community's state at the block's end. The step that it returns makes the row earlier if there is none:
 * `register` emits other events of a community before the one that announces it.
 */
export async function refreshCommunity(scope: Scope, id: number): Promise<Step> {
  const state = await scope.once(`community ${id}`, () => readCommunity(scope, id));
  if (state) scope.atEnd('communities', state.id, () => (ctx) => communityFound(ctx, state));
  return async (ctx) => {
    if (state && !(await ctx.get(Community, state.id))) await communityFound(ctx, state);
    ctx.participants.communityId = state?.id;
  };
}

/** Admins are stored by origin, and before spec 109 a new community could silently take another's. So all are read. */
export function refreshAdmins(scope: Scope, pallet: string): void {
  scope.atEnd('admins', pallet, async () => {
    const admins = new Map<string, Admin[]>();
    for (const { keys, value } of await scope.block.storage.entries<[Variant], number>(pallet, 'CommunityIdFor')) {
      admins.set(String(value), [...(admins.get(String(value)) ?? []), toAdmin(keys[0])]);
    }
    return (ctx) => adminsFound(ctx, admins);
  });
}

async function readCommunity(scope: Scope, id: number): Promise<CommunityState | undefined> {
  const { storage, runtime } = scope.block;
  const { communities, manager } = scope.layout;
  if (!communities) return undefined;
  const [status, method, track, metadata, deposit, transferPolicy] = await Promise.all([
    storage.get<Variant>(communities.name, 'Info', id),
    readMethod(scope, storage, id),
    readTrack(scope.layout, storage, { community: id, subTrack: 0 }),
    storage.get<{ name: Bytes; description: Bytes; main_url: Bytes }>(communities.name, 'Metadata', id),
    manager && storage.get<Integer>(manager.name, 'CommunityDeposits', id),
    readTransferPolicy(scope, id),
  ]);
  if (!status) return undefined;
  const treasuryId = communityAccount(runtime, id);
  if (!treasuryId) throw new Error(`${communities.name} has no PalletId to derive a treasury from`);
  const text = (bytes: Bytes | undefined): string | null => (bytes ? toText(bytes) || null : null);
  return {
    id: String(id),
    treasuryId,
    status: enumName(status, ['ACTIVE', 'BLOCKED']),
    name: text(metadata?.name) ?? (track ? toText(track.name) : null),
    description: text(metadata?.description),
    urls: [text(metadata?.main_url) ?? []].flat(),
    track: toJson(track),
    method: toMethod(scope, method),
    deposit: deposit === undefined ? null : BigInt(deposit),
    transferPolicy: toJson(transferPolicy),
    memberships: membershipPallet(scope.layout),
  };
}

/** It is kept as the bytes of an attribute, and only the event that announces it gives their type. */
async function readTransferPolicy({ block, layout }: Scope, id: number): Promise<unknown> {
  const type = fieldsOf(layout.communities?.events.TransferPolicySet).policy;
  const policy = type && (await readCommunityAttribute(layout, block.storage, id, TRANSFER_POLICY_KEY));
  return policy && decodeUntrusted(block.runtime.types.codec(type).dec, policy);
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
