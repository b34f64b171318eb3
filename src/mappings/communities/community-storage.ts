import { communityAccount, signerOf } from '../../chain/accounts.js';
import type { Storage } from '../../chain/storage.js';
import { toText } from '../../chain/values.js';
import type { Bytes, Integer, Variant } from '../../chain/values.js';
import { Community } from '../../model/entities.js';
import type { Step } from '../core/context.js';
import { enumName } from '../core/enum-names.js';
import type { Scope } from '../core/scope.js';
import { toJson } from '../core/json.js';
import { currencyRef } from '../tokens/asset-storage.js';
import { adminsFound, communityFound } from './communities.js';
import type { Admin, CommunityState, Method } from './communities.js';

export interface Track {
  name: Bytes;
  decision_period: number;
  min_approval: Variant;
  min_support: Variant;
}

export async function readTrack({ layout }: Scope, storage: Storage, id: number): Promise<Track | undefined> {
  return layout.tracks && storage.get<Track>(layout.tracks.name, 'Tracks', id);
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
    ctx.concerns.communityId = state?.id;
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
  const { communities, memberships } = scope.layout;
  if (!communities) return undefined;
  const [status, method, track, metadata] = await Promise.all([
    storage.get<Variant>(communities.name, 'Info', id),
    readMethod(scope, storage, id),
    readTrack(scope, storage, id),
    storage.get<{ name: Bytes; description: Bytes; main_url: Bytes }>(communities.name, 'Metadata', id),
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
    memberships: memberships?.name,
  };
}
