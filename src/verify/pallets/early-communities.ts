import type { BoundedCall } from '../../chain/preimages.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { type Bytes, type Hex, type Integer, isVariant, toText, type Variant } from '../../chain/values.js';
import { constantOf } from '../rows.js';
import { type Description, fromMap, type Source } from '../sources.js';
import { callFields } from './proposals.js';
import { assetNamer, keyTypes } from './recognise.js';
import { listTreasuries, treasuryLinks, treasuryOf } from './treasuries.js';

type Info = Variant | { admin: Hex; state: Variant };
type Queued = { proposer: Hex; call: BoundedCall; origin: Variant };

interface Metadata {
  name: Bytes;
  description: Bytes;
  urls?: Bytes[];
  main_url?: Bytes;
  locations?: Integer[];
}

const METHODS: Record<string, string> = { AssetWeighedPoll: 'COMMUNITY_ASSET', RankedWeighedPoll: 'RANK' };

/** The first versions began each item's name with "Community". */
const named = (pallet: Pallet, item: string): string => (pallet.hasStorage(item) ? item : `Community${item}`);

/** The 2023 design, which keeps members and a queue of proposals itself. */
export function describeEarlyCommunities(runtime: Runtime): Description[] {
  return runtime.pallets
    .filter((pallet) => pallet.hasEvents('CommunityCreated') && pallet.hasStorage(named(pallet, 'Info')))
    .filter((pallet) => keyTypes(pallet, named(pallet, 'Members'))[1]?.type === 'AccountId32')
    .map((pallet) => earlyCommunities(runtime, pallet));
}

function earlyCommunities(runtime: Runtime, pallet: Pallet): Description {
  const [infos, metadatas, members] = [named(pallet, 'Info'), named(pallet, 'Metadata'), named(pallet, 'Members')];
  const assetName = assetNamer(runtime);
  const communities = fromMap('Community', pallet, infos, async ([id]: [unknown], info: Info, state) => {
    const [metadata, strategy, memberCount] = await Promise.all([
      state.get<Metadata>(pallet, metadatas, id),
      state.get<Variant>(pallet, 'GovernanceStrategy', id),
      state.count(pallet, members, id),
    ]);
    const { admin, state: status } = isVariant(info) ? { admin: undefined, state: info } : info;
    const byAsset = strategy?.type === 'AssetWeighedPoll' ? (strategy.value as { asset_id: unknown }) : undefined;
    return {
      key: [id],
      status: constantOf(status),
      treasuryId: treasuryOf(runtime, pallet, infos, id),
      adminId: strategy?.type === 'AdminBased' ? strategy.value : admin,
      name: metadata && toText(metadata.name),
      description: metadata && toText(metadata.description),
      urls: (metadata?.urls ?? [metadata?.main_url ?? '0x']).map(toText).filter(Boolean),
      decisionMethod: METHODS[strategy?.type ?? ''] ?? 'MEMBERSHIP',
      votingAsset: byAsset && assetName(byAsset.asset_id),
      memberCount,
    };
  });
  // Root can describe a community that does not exist, and remove one whose other entries stay.
  const ifExists = (source: Source): Source => ({
    ...source,
    async *rows(state) {
      const ids = new Set((await listTreasuries(state, pallet, infos)).values());
      for await (const row of source.rows(state)) if (ids.has(row.key[0])) yield row;
    },
  });
  const parts = [
    fromMap('CommunityLocation', pallet, metadatas, ([id]: [unknown], { locations = [] }: Metadata) =>
      locations.map((cell, position) => ({ key: [id, position], cell })),
    ),
    fromMap('Membership', pallet, members, async (key: [unknown, Hex], _, state) => ({
      key,
      accountId: key[1],
      rank: (await state.get(pallet, 'MemberRanks', ...key)) ?? 0,
      token: null,
    })),
    fromMap('Proposal', pallet, 'Proposals', ([id]: [unknown], queue: Queued[], state) =>
      Promise.all(
        queue.map(async ({ proposer, call, origin }, position) => ({
          key: [id, 'queue', position],
          status: 'SUBMITTED',
          proposerId: proposer,
          origin,
          ...(await callFields(state, call)),
        })),
      ),
    ),
  ];
  return {
    pallet,
    sources: [communities, ...treasuryLinks(runtime, pallet, infos, communities), ...parts.map(ifExists)],
  };
}
