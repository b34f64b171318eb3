// What the tests of the state of communities and of proposals share.
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../../api/serve.js';
import { kreivoChain, kreivoMetadata } from '../../support/kreivo/runtime.js';
import { entitiesChanged, indexAndVerify, mappedItems, SILENT_WAYS } from '../../support/silent-changes.js';

const A = 'AccountId32';
export const upgrade = SILENT_WAYS['an upgrade'];

/** `cases` has, for each mapped item, a change that deletes one entry and changes another. Each gets its own chain. */
export function itFollowsStorage(begun, entities, cases) {
  it('has a case for each mapped item', () => {
    expect(Object.keys(cases).sort()).toEqual(mappedItems(begun(), entities));
  });

  const ways = Object.keys(cases).flatMap((item) => Object.keys(SILENT_WAYS).map((way) => [item, way]));
  it.each(ways)('follows %s through %s', async (item, way) => {
    const chain = begun();
    SILENT_WAYS[way](chain, () => cases[item](chain, item));
    const changed = await entitiesChanged(chain, await indexAndVerify(chain));
    expect(changed.filter((entity) => entities.includes(entity))).not.toEqual([]);
  });

  it('writes nothing at an upgrade that changes nothing', async () => {
    const chain = begun();
    upgrade(chain, () => {});
    expect(await entitiesChanged(chain, await indexAndVerify(chain))).toEqual(['Runtime']);
  });
}

/** The API's answer about an index. */
export async function answer({ databaseUrl }, query) {
  const api = await serve(databaseUrl);
  onTestFinished(api.close);
  return api.data(query);
}

/** No runtime had the pallet of 2023, so this is spec 111 with the storage of that time. */
export function metadataOf2023(more = () => {}) {
  return kreivoMetadata(111, (edit) => {
    const listOf = (type) => edit.add('Sequence', { typeParam: edit.type(type) });
    const strategy = edit.add('Enum', { members: [] });
    edit.setVariant(strategy, 'AdminBased', [A]);
    edit.setVariant(strategy, 'RankedWeighedPoll', { num: 'u32', denum: 'u32' });
    edit.removePallets(/^Communit(?!ies$)/);
    edit.removeStorage('Communities.CommunityIdFor');
    edit.setStorage('Communities.GovernanceStrategy', ['u16'], strategy);
    const details = { name: 'bytes', description: 'bytes', urls: listOf('bytes'), locations: listOf('u64') };
    edit.setStorage('Communities.Metadata', ['u16'], details);
    for (const item of ['Members', 'MemberRanks']) edit.setStorage(`Communities.${item}`, ['u16', A], 'u8');
    edit.setStorage('Communities.Proposals', ['u16'], listOf({ proposer: A, call: 'Bounded', origin: 'OriginCaller' }));
    edit.setEvent('Communities.CommunityCreated', { id: 'u16', who: A });
    more(edit);
  });
}

export const chainOf2023 = () => kreivoChain(1, metadataOf2023());
