import { treasuryAccount } from '../../../chain/accounts.js';
import type { Pallet } from '../../../chain/runtime/pallet.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import { fieldsOf } from '../../../chain/runtime/types.js';
import type { Storage } from '../../../chain/storage.js';
import { isVariant, localIdOf, toText } from '../../../chain/values.js';
import type { Bytes, Hex, Integer, Variant } from '../../../chain/values.js';
import type { CommunityLocation } from '../../../model/entities.js';
import type { CommunityState, Method } from '../rows.js';
import { enumName } from '../../engine/columns.js';
import type { Scope } from '../../engine/scope.js';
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
import { ifPresent, map, required } from '../../engine/storage-shapes.js';
import type { StorageNeed } from '../../engine/storage-shapes.js';
import { currencyRef } from '../../assets/state.js';

const LARGEST_U32 = 0xffff_ffffn;

export type Location = Omit<CommunityLocation, 'id' | 'communityId'>;

export interface EarlyCommunity {
  state: CommunityState;
  admin: Hex | undefined;
  locations: Location[];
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

export async function readEarlyCommunity(
  scope: Scope,
  pallet: Pallet,
  id: unknown,
): Promise<EarlyCommunity | undefined> {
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
  const state: CommunityState = {
    id: localIdOf(id),
    treasuryId,
    status: enumName(isVariant(info) ? info : info.state, ['AWAITING', 'ACTIVE', 'FROZEN', 'BLOCKED']),
    name: metadata && toText(metadata.name),
    description: metadata && toText(metadata.description),
    urls: (metadata?.urls ?? [metadata?.main_url ?? '0x']).map(toText).filter(Boolean),
    method: toMethod(scope, strategy),
    memberships: undefined,
  };
  const admin = strategy?.type === 'AdminBased' ? (strategy.value as Hex) : isVariant(info) ? undefined : info.admin;
  return { state, admin, members, locations: await Promise.all((metadata?.locations ?? []).map(toLocation)) };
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

/** The 2023 code stored a cell in 32 bits, too few for any H3 index. */
async function toLocation(stored: Integer): Promise<Location> {
  const cell = BigInt(stored);
  if (cell <= LARGEST_U32) return { cell };
  const { cellToLatLng, isValidCell } = await import('h3-js');
  const h3 = cell.toString(16);
  if (!isValidCell(h3)) return { cell };
  const [latitude, longitude] = cellToLatLng(h3);
  return { cell, h3, latitude, longitude };
}
