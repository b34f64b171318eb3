import type { Pallet } from '../../../chain/runtime/pallet.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import { toText } from '../../../chain/values.js';
import type { Bytes, Integer, Variant } from '../../../chain/values.js';
import { AnyOf, constantOf, keyOf } from '../rows.js';
import { fromMap, fromValues, supplement } from '../sources.js';
import type { Description, Source } from '../sources.js';
import { palletAttribute } from './nfts.js';
import type { Item, ItemKeys } from './nfts.js';
import { votes } from './proposals.js';
import { assetNamer, keyedBy, keyTypes, nftPallets, withStorage } from './recognise.js';
import { treasuryLinks, treasuryOf } from './treasuries.js';

/** "membership_member_rank" as a SCALE string. */
const RANK_ATTRIBUTE = Buffer.from('\x58membership_member_rank');

type Metadata = Partial<Record<'name' | 'description' | 'main_url', Bytes>>;

export function communitiesPallet(runtime: Runtime): Pallet | undefined {
  return withStorage(runtime, 'Info', 'CommunityIdFor')[0];
}

export function describeCommunities(runtime: Runtime): Description[] {
  const pallet = communitiesPallet(runtime);
  if (!pallet) return [];
  const [idType] = keyTypes(pallet, 'Info');
  const prefer = (name: RegExp, pallets: Pallet[]): Pallet | undefined =>
    pallets.find((candidate) => name.test(candidate.name)) ?? pallets[0];
  const tracks = prefer(/communit/i, keyedBy(withStorage(runtime, 'OriginToTrackId'), 'Tracks', idType));
  const nfts = prefer(/member/i, keyedBy(nftPallets(runtime), 'Collection', idType));
  const rows = communities(runtime, pallet, tracks, nfts);
  const sources = [
    rows,
    admins(pallet),
    ...treasuryLinks(runtime, pallet, 'Info', rows),
    ...(nfts ? memberships(pallet, nfts) : []),
    votes(runtime, pallet),
  ];
  return [{ pallet, sources }];
}

function communities(runtime: Runtime, pallet: Pallet, tracks: Pallet | undefined, nfts: Pallet | undefined): Source {
  const assetName = assetNamer(runtime);
  const text = (bytes: Bytes | undefined): string | undefined => (bytes && toText(bytes)) || undefined;
  return fromMap('Community', pallet, 'Info', async ([id]: [number], status: Variant, state) => {
    const [method, track, metadata, memberCount] = await Promise.all([
      state.get<Variant>(pallet, 'CommunityDecisionMethod', id),
      state.get<{ name: Bytes }>(tracks, 'Tracks', id),
      state.get<Metadata>(pallet, 'Metadata', id),
      state.count(nfts, 'Item', id),
    ]);
    // The minimum vote came later than the asset.
    const [asset, minimumVote] = (method?.type === 'CommunityAsset' ? [method.value].flat() : []) as [
      unknown,
      Integer?,
    ];
    return {
      key: [id],
      status: constantOf(status),
      treasuryId: treasuryOf(runtime, pallet, 'Info', id),
      name: text(metadata?.name) ?? (track && toText(track.name)),
      description: text(metadata?.description),
      urls: [text(metadata?.main_url)].filter(Boolean),
      track,
      decisionMethod: constantOf(method) ?? 'MEMBERSHIP',
      votingAsset: asset === undefined ? null : assetName(asset),
      minimumVote,
      memberCount,
    };
  });
}

/** Storage maps origins to communities, so a community can have several admins, of which the index shows one. */
function admins(pallet: Pallet): Source {
  const signer = ({ type, value }: Variant): unknown =>
    type === 'system' && (value as Variant).type === 'Signed' ? (value as Variant).value : null;
  return supplement(
    fromValues('Community', async (state) => {
      const origins = new Map<number, Variant[]>();
      for await (const page of state.pages<[number], unknown>(pallet, 'Info'))
        for (const { keys } of page) origins.set(keys[0], []);
      for await (const page of state.pages<[Variant], number>(pallet, 'CommunityIdFor'))
        for (const { keys, value } of page) origins.get(value)?.push(keys[0]);
      return [...origins].map(([id, all]) => ({
        key: [id],
        adminOrigin: new AnyOf(all),
        adminId: new AnyOf(all.map(signer)),
      }));
    }),
  );
}

/** A collection with a community's id holds its memberships. */
function memberships(pallet: Pallet, nfts: Pallet): Source[] {
  return [
    fromMap('Membership', nfts, 'Item', async (key: ItemKeys, { owner }: Item, state) => {
      if (!(await state.get(pallet, 'Info', key[0]))) return undefined;
      const rank = await palletAttribute(state, nfts, key, RANK_ATTRIBUTE);
      return { key, accountId: owner, rank: rank?.[0] ?? 0, token: keyOf(nfts.name, ...key) };
    }),
    supplement(
      fromMap('Collection', nfts, 'Collection', async ([id]: [number], _, state) => ({
        key: [nfts.name, id],
        communityId: (await state.get(pallet, 'Info', id)) ? id : null,
      })),
    ),
  ];
}
