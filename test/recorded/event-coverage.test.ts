import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Runtime } from '../../src/chain/runtime/runtime.js';
import { RuntimeMapping } from '../../src/mappings/runtime-mapping.js';
import { describeRecorded, sharedPath } from '../support/recordings.js';

const KREIVO = 'Assets Communities CommunitiesManager CommunityMemberships CommunityReferenda CommunityTracks Payments';
const NEWER_KREIVO = `${KREIVO} AssetsFreezer AssetsHolder Listings ListingsCatalog Orders Pass`;

/** The pallets that the fact sheets place in each runtime. */
const RECOGNISED = {
  'metadata/efinity-1.scale': 'MultiAssets MultiAssetsOperatorExt',
  'metadata/efinity-2.scale': 'MultiTokens',
  'metadata/efinity-3000.scale': 'MultiTokens',
  'metadata/kreivo-119.scale': NEWER_KREIVO,
  'metadata/kreivo-120.scale': NEWER_KREIVO,
  'metadata/kreivo-122.scale': NEWER_KREIVO,
  'metadata/kreivo-128.scale': NEWER_KREIVO,
  'metadata/kreivo-132.scale': NEWER_KREIVO,
  'metadata/matrix-1030.scale': 'MultiTokens',
  'metadata/matrix-enjin-1012.scale': 'MultiTokens',
  'metadata/matrix-enjin-1022.scale': 'MultiTokens',
  'metadata/matrix-enjin-603.scale': 'MultiTokens',
  'kreivo-upgrade/metadata-100.scale': 'Assets',
  'kreivo-story/metadata-111.scale': KREIVO,
  'kreivo-upgrades/metadata-134.scale': NEWER_KREIVO,
  'kreivo-upgrades/metadata-134.v16.scale': NEWER_KREIVO,
  'kreivo-136/metadata-136.scale': NEWER_KREIVO,
  'kreivo-136/metadata-136.v16.scale': NEWER_KREIVO,
  'virto-story/metadata-1.scale': 'Assets Payment',
  'kitties-story/metadata-100.scale': 'SubstrateKitties',
  'kitties-old-story/metadata-100.scale': 'Kitties',
  'commodities-story/metadata-107.scale': 'Nft',
  'samples/metadata-statemine-9290.scale': 'Assets Uniques',
  'samples/metadata-statemine-1000000.scale': 'Assets ForeignAssets Nfts PoolAssets Uniques',
};

describeRecorded('the events of real runtimes', () => {
  const folder = sharedPath('chains/metadata');
  const files = new Set([
    ...Object.keys(RECOGNISED),
    ...(existsSync(folder) ? readdirSync(folder) : []).map((file) => `metadata/${file}`),
  ]);

  it.each([...files])('in %s each have a rule that fits', (file) => {
    const runtime = new Runtime({ specName: file, specVersion: 0 }, readFileSync(sharedPath(`chains/${file}`)));
    const mapping = new RuntimeMapping(runtime, undefined);
    expect(mapping.recognised.toSorted()).toEqual(RECOGNISED[file].split(' ').sort());
    const watched = runtime.pallets.filter(({ name }) => mapping.adapters.some(({ pallet }) => pallet === name));
    const faults = watched.flatMap(({ name: pallet, events }) =>
      Object.keys(events).flatMap((name) => {
        try {
          const { activity } = mapping.route({ pallet, name, index: 0 }, 0);
          return activity === 'unknown' ? `${pallet}.${name} has no rule` : [];
        } catch (error) {
          return error.message;
        }
      }),
    );
    expect(faults).toEqual([]);
  });
});
