import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { type Bytes, type Integer, toText, type Variant } from '../../chain/values.js';
import { AnyOf, constantOf } from '../rows.js';
import { type Description, fromMap, fromValues, prepared, type Source, supplement } from '../sources.js';
import { issuerPallet, memberships } from './memberships.js';
import { votes } from './proposals.js';
import { assetNamer, keyedBy, keyTypes, nftPallets, withStorage } from './recognise.js';
import { listTracks, type Track } from './tracks.js';
import { treasuryLinks, treasuryOf } from './treasuries.js';

type Metadata = Partial<Record<'name' | 'description' | 'main_url', Bytes>>;

export function communitiesPallet(runtime: Runtime): Pallet | undefined {
  return withStorage(runtime, 'Info', 'CommunityIdFor')[0];
}

export function describeCommunities(runtime: Runtime): Description[] {
  const pallet = communitiesPallet(runtime);
  if (!pallet) return [];
  const [idType] = keyTypes(pallet, 'Info');
  const candidates = keyedBy(nftPallets(runtime), 'Collection', idType);
  const nfts = candidates.find(({ name }) => /member/i.test(name)) ?? candidates[0];
  const rows = prepared('Community', async (state) => communities(runtime, pallet, await listTracks(state, pallet)));
  const sources = [
    rows,
    admins(pallet),
    ...treasuryLinks(runtime, pallet, 'Info', rows),
    ...(nfts ? memberships({ communities: pallet, nfts, issuer: issuerPallet(runtime) }) : []),
    votes(runtime, pallet),
  ];
  return [{ pallet, sources }];
}

function communities(runtime: Runtime, pallet: Pallet, tracks: Map<number, Track | undefined>): Source {
  const [manager] = withStorage(runtime, 'CommunityDeposits');
  const assetName = assetNamer(runtime);
  const text = (bytes: Bytes | undefined): string | undefined => (bytes && toText(bytes)) || undefined;
  return fromMap('Community', pallet, 'Info', async ([id]: [number], status: Variant, state) => {
    const [method, metadata, deposit] = await Promise.all([
      state.get<Variant>(pallet, 'CommunityDecisionMethod', id),
      state.get<Metadata>(pallet, 'Metadata', id),
      state.get(manager, 'CommunityDeposits', id),
    ]);
    const track = tracks.get(id);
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
      deposit,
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
