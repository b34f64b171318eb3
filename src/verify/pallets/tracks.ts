import type { Pallet } from '../../chain/runtime/pallet.js';
import { describeType } from '../../chain/runtime/types.js';
import type { Bytes, Variant } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { keyTypes, withStorage } from './recognise.js';

export interface Track {
  name: Bytes;
}

/** The id of the community that an origin speaks for. Any other origin has none. */
export function communityOfOrigin(communities: Pallet, { type, value }: Variant): number | undefined {
  return type === communities.name ? (value as { community_id: number }).community_id : undefined;
}

/** Each community's first track, found as the chain finds it: by the community's origin. */
export async function listTracks(state: ChainState, communities: Pallet): Promise<Map<number, Track | undefined>> {
  const first = new Map<number, { pallet: Pallet; id: number }>();
  for (const pallet of withStorage(state.runtime, 'OriginToTrackId')) {
    for await (const page of state.pages<[Variant], number>(pallet, 'OriginToTrackId')) {
      for (const { keys, value: id } of page) {
        const community = communityOfOrigin(communities, keys[0]);
        if (community !== undefined && id < (first.get(community)?.id ?? Infinity))
          first.set(community, { pallet, id });
      }
    }
  }
  const tracks = [...first].map(async ([community, { pallet, id }]) => {
    const track = await state.get<Track>(pallet, 'Tracks', ...trackKeys(pallet, id));
    return [community, track] as const;
  });
  return new Map(await Promise.all(tracks));
}

/** Where tracks have two keys, an id's lower bits are the second. It can pass 2^31, so no shift can split it. */
function trackKeys(pallet: Pallet, id: number): number[] {
  const [, subTrack] = keyTypes(pallet, 'Tracks');
  const bits = subTrack && /^u(\d+)$/.exec(describeType(subTrack))?.[1];
  if (!bits) return [id];
  const subTracks = 2 ** Number(bits);
  return [Math.floor(id / subTracks), id % subTracks];
}
