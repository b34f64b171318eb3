import { describe, expect, it, onTestFinished } from 'vitest';
import { CommodityChain } from '../mappings/nfts/commodities/commodity-chain.js';
import { CHAIN_TYPES } from '../chain/legacy/old-runtime.js';
import { indexChain, query } from '../support/indexing.js';
import { MadeUpChain } from '../support/made-up-chain.js';
import { runtimeMetadata } from '../support/made-up-metadata.js';
import { seeded } from '../support/random.js';
import { expectFaultsFound } from './tampering.js';
import { expectAgreement, verify } from './verifying.js';
import { ItemModel } from '../mappings/nfts/item-model.js';
import { randomMove } from '../mappings/nfts/item-moves.js';
import { ITEM_PALLETS } from '../mappings/nfts/item-pallets.js';
import { COPIES } from '../mappings/nfts/kitty-copies.js';
import { KittyModel } from '../mappings/nfts/kitty-model.js';
import { draftChain } from '../mappings/paratokens/draft-chain.js';
import { ALICE, BOB, play } from '../mappings/paratokens/histories.js';
import { MultiAssetsModel } from '../mappings/paratokens/multi-assets-model.js';
import { MultiTokensModel } from '../mappings/paratokens/multi-tokens-model.js';
import { communitiesOf2023, paymentsAndVotesOf2024 } from './older-kreivo.js';

const SEED = 1;
const NFTS = ['Collection', 'Token', 'Holding', 'OwnershipChange'];
const WITH_RIGHTS = [...NFTS, 'Approval', 'Attribute'];

async function indexed(chain, chainTypes = undefined) {
  const node = await chain.serve();
  onTestFinished(() => node.close());
  const { databaseUrl } = await indexChain(node.endpoint, { chainTypes });
  return { databaseUrl, run: (options) => verify(node.endpoint, databaseUrl, { chainTypes, ...options }) };
}

const chainOf = (spec) => new MadeUpChain({ metadata: runtimeMetadata(spec), specVersion: 1 });

describe('verify on pallets that no recording has', () => {
  it('proves the communities of 2023, and names a spoiled row of each of their entities', async () => {
    const { databaseUrl, run } = await indexed(communitiesOf2023());
    const entities = ['Community', 'CommunityLocation', 'Membership'];
    expectAgreement(await run(), [...entities, 'Proposal']);
    await expectFaultsFound(databaseUrl, run, entities);
  });

  it('proves payments by parties and id, and votes by account', async () => {
    const { run } = await indexed(paymentsAndVotesOf2024());
    expectAgreement(await run(), ['Payment', 'PaymentFee', 'RefundSchedule', 'Community', 'Proposal', 'Vote']);
  });

  it.each(['pallet-nfts', 'pallet-uniques'])('proves %s on Asset Hub', async (name) => {
    const [model, random] = [new ItemModel(ITEM_PALLETS[name]), seeded(SEED)];
    const hasRights = () => ['approvals', 'attributes'].every((table) => model.tables()[table].length > 0);
    while (model.chain.height < 8 || !hasRights())
      model.block(() => Array.from({ length: 14 }, () => randomMove(model, random)));
    // The model keeps no count of a collection's items.
    const { chain, generation } = model;
    const details = `${generation.pallet}.${generation.isUniques ? 'Class' : 'Collection'}`;
    for (const [id, { items }] of model.collections)
      chain.put(details, [id], { ...chain.get(details, [id]), items: items.size });
    expectAgreement(await (await indexed(chain)).run(), WITH_RIGHTS);
  });

  it('proves MultiAssets, and names a spoiled approval', async () => {
    const chain = chainOf('efinity-1');
    const model = new MultiAssetsModel(chain);
    play(chain, model, seeded(SEED), 30);
    chain.block(() => {
      for (const isFungible of [true, false]) model.mint(model.create(ALICE, isFungible), BOB, 12);
      model.store();
    });
    const { databaseUrl, run } = await indexed(chain);
    expectAgreement(await run(), [...WITH_RIGHTS, 'Balance']);
    await expectFaultsFound(databaseUrl, run, ['Approval']);
  });

  it.each(['efinity-2', 'matrix-1030'])('proves MultiTokens on %s', async (spec) => {
    const chain = chainOf(spec);
    play(chain, new MultiTokensModel(chain, spec), seeded(SEED), 40);
    const { databaseUrl, run } = await indexed(chain);
    expectAgreement(await run(), WITH_RIGHTS);
    await query(databaseUrl, `UPDATE plaza.tokens SET owner_id = '0xee' WHERE NOT burned`);
    const { entities, differences } = await run({ maxDifferences: Infinity });
    const named = new Set(differences.filter(({ field }) => field === 'ownerId').map(({ key }) => key));
    expect(named.size).toBe(entities.find(({ entity }) => entity === 'Token').onChain);
  });

  it.each(Object.keys(COPIES).filter((name) => name.startsWith('counter ids')))(
    'proves kitties with %s',
    async (name) => {
      const model = new KittyModel(COPIES[name]);
      model.place(0, ALICE, 9n);
      model.chain.block(() => model.bear(1, BOB, 'created'));
      expectAgreement(await (await indexed(model.chain)).run(), NFTS);
    },
  );

  it('proves the original pallet-commodities, from type definitions', async () => {
    const chain = new CommodityChain();
    for (const name of ['tea', 'salt', 'silk']) chain.move(name, ALICE);
    chain.block(() => [chain.transfer('tea', BOB), chain.burn('salt')].forEach((action) => chain.send(ALICE, action)));
    expectAgreement(await (await indexed(chain, CHAIN_TYPES)).run(), NFTS);
  });

  it('reports the paratoken draft, which has no storage layout, as unchecked', async () => {
    const { chain, create } = draftChain();
    chain.block(() => create(1, ALICE, 'NotAllowed'));
    expect(await (await indexed(chain)).run()).toMatchObject({ unchecked: ['Paratoken'], differences: [] });
  });
});
