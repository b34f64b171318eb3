import type { Runtime } from '../../chain/runtime/runtime.js';
import { describeType } from '../../chain/runtime/types.js';
import type { Storage } from '../../chain/storage.js';
import type { Bytes, Variant } from '../../chain/values.js';
import type { Layout } from '../engine/layout.js';
import { bytes, oneOf, smallInteger, struct } from '../engine/shapes.js';
import { map, required } from '../engine/storage-shapes.js';
import type { StorageNeed } from '../engine/storage-shapes.js';

export interface Track {
  name: Bytes;
  decision_period: number;
  min_approval: Variant;
  min_support: Variant;
}

/** A community's own track is its sub-track 0. Before there were sub-tracks, a track's id was its community's. */
export interface TrackRef {
  community: number;
  subTrack: number;
}

export function trackStorage({ tracks }: Layout): StorageNeed[] {
  const curve = oneOf('LinearDecreasing', 'SteppedDecreasing', 'Reciprocal');
  const track = struct({ name: bytes, decision_period: smallInteger, min_approval: curve, min_support: curve });
  return required(tracks?.name, { Tracks: [map([smallInteger], track), map([smallInteger, smallInteger], track)] });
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
