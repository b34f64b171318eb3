import type { Hex } from '../../chain/values.js';
import { badOrigin, ensureRoot, ensureSigned, fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import {
  accountAt,
  type Address,
  type AssetId,
  CHAIN_TREASURY,
  communityAccount,
  communityOrigin,
  type Origin,
  signed,
  variant,
  type Variant,
} from '../runtime/values.js';
import { UNIT } from '../shapes/constants.js';
import { transferNative } from './balances.js';
import { MEMBERSHIPS } from './nfts.js';
import { addReference } from './system.js';

export type DecisionMethod =
  Variant<'Membership' | 'NativeToken' | 'Rank'> | Variant<'CommunityAsset', [AssetId, minimumVote: bigint]>;

/** In parts per billion. */
export type Curve = Variant<'LinearDecreasing', { length: number; floor: number; ceil: number }>;

export interface Track {
  name: Hex;
  max_deciding: number;
  decision_deposit: bigint;
  prepare_period: number;
  decision_period: number;
  confirm_period: number;
  min_enactment_period: number;
  min_approval: Curve;
  min_support: Curve;
}

interface Registration {
  community_id: number;
  name: Uint8Array;
  first_admin: Address;
  maybe_decision_method: DecisionMethod | undefined;
  maybe_track_info: Track;
}

export const COMMUNITY_ADMINS = new StorageItem<[Origin], number>('Communities', 'CommunityIdFor');
export const TRACKS = new StorageItem<[number], Track>('CommunityTracks', 'Tracks');
export const TRACK_ORIGINS = new StorageItem<[Origin], number>('CommunityTracks', 'OriginToTrackId');
const TRACK_IDS = new StorageItem<[], number[]>('CommunityTracks', 'TracksIds');
const INFO = new StorageItem<[number], Variant<'Active'>>('Communities', 'Info');
const METHODS = new StorageItem<[number], DecisionMethod>('Communities', 'CommunityDecisionMethod');

/** The collection of the memberships that no community has assigned. */
export const STOCK = 0;
const REGISTRATION_FEE = UNIT / 2n;

export const methodOf = (state: State, id: number): DecisionMethod => state.get(METHODS, [id]) ?? variant('Membership');

/** The community that an origin speaks for: as its admin, or as one of its referenda. */
export function administeredBy(state: State, origin: Origin): number {
  if (origin.type === 'Communities') return origin.value.community_id;
  return state.get(COMMUNITY_ADMINS, [origin]) ?? badOrigin();
}

export const managerCalls = {
  register(state: State, origin: Origin, args: Registration): void {
    const { community_id: id, maybe_decision_method: method } = args;
    if (state.get(INFO, [id])) fail('Communities', 'CommunityAlreadyExists');
    transferNative(state, ensureSigned(origin), CHAIN_TREASURY, REGISTRATION_FEE);
    state.set(COMMUNITY_ADMINS, [signed(accountAt(args.first_admin))], id);
    state.set(INFO, [id], variant('Active'));
    addReference(state, communityAccount(id), 'providers');
    if (method) {
      state.set(METHODS, [id], method);
      state.emit('Communities', 'DecisionMethodSet', { id });
    }
    MEMBERSHIPS.create(state, 'Created', id, communityAccount(id));
    state.set(TRACKS, [id], args.maybe_track_info);
    state.set(TRACK_ORIGINS, [communityOrigin(id)], id);
    state.set(TRACK_IDS, [], [...(state.get(TRACK_IDS, []) ?? []), id]);
    state.emit('CommunityTracks', 'Created', { id });
    state.emit('CommunitiesManager', 'CommunityRegistered', { id });
  },

  create_memberships(
    state: State,
    origin: Origin,
    { amount, starting_at, price }: { amount: number; starting_at: number; price: bigint; tank_config: object },
  ): void {
    ensureRoot(origin);
    for (let id = starting_at; id < starting_at + amount; id++) {
      MEMBERSHIPS.mint(state, STOCK, id, CHAIN_TREASURY);
      MEMBERSHIPS.setPrice(state, STOCK, id, price);
    }
    state.emit('CommunitiesManager', 'MembershipsCreated', { starting_at, amount });
  },
};
