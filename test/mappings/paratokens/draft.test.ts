import { describe, expect, it } from 'vitest';
import { call } from '../../support/made-up-encoder.js';
import { seeded } from '../../support/random.js';
import { allTables } from '../../support/tables.js';
import { draftChain, ZERO } from './draft-chain.js';
import { ALICE, BOB, CAROL, expectSameInAnyBatches, historyOf, line, PEOPLE, play, stateAt } from './histories.js';
import { assetLines } from './multi-assets-model.js';

/** Asset 0 is fungible and asset 1 has NFTs. Burns and changes of owner have no event. */
function draftModel({ send, create }) {
  const assets = [0, 1].map((id) => ({
    id,
    owner: ALICE,
    balances: new Map(),
    owners: new Map(),
    attributes: new Map(),
  }));
  const [coins, nfts] = assets;
  const history = [];
  let nextToken = 0;
  const add = (who, amount) => coins.balances.set(who, (coins.balances.get(who) ?? 0) + amount);
  const hand = (token, from, to) => {
    if (to === ZERO) nfts.owners.delete(token);
    else nfts.owners.set(token, to);
    history.push(line(1, token, !from ? 'MINT' : to === ZERO ? 'BURN' : 'TRANSFER', from, to === ZERO ? null : to, 1));
  };
  const batch = (from, asset, ...recipients) =>
    send(from, 'batch_transfer', {}, ['TransferredBatch', [from, asset, recipients]]);

  function act(random) {
    const [from, to, choice] = [random.pick(PEOPLE), random.pick([...PEOPLE, ZERO]), random.below(9)];
    const held = coins.balances.get(from) ?? 0;
    const token = random.pick([...nfts.owners.keys()].filter((id) => nfts.owners.get(id) === from));
    if (choice === 0) {
      const asset = random.pick(assets);
      send(asset.owner, 'transfer_ownership', { new_owner: from, asset: asset.id });
      asset.owner = from;
    } else if (choice === 1) {
      coins.isFungible = true;
      add(from, held + 5);
      if (random.below(2)) send(from, 'mint', {}, ['Minted', [from, 0, held + 5]]);
      else batch(from, 0, [from, [], held + 5]);
    } else if (choice === 2) {
      const ids = [nextToken++, nextToken++];
      for (const id of ids) hand(id, undefined, from);
      if (random.below(2)) send(from, 'mint', {}, ['TokensMinted', [from, 1, ids[0], nextToken]]);
      else batch(nfts.owner, 1, [from, ids, 1]);
    } else if (choice < 6 ? held > 0 : token !== undefined) {
      const [asset, id, amount] = choice < 6 ? [0, 0, 1 + random.below(held)] : [1, token, 1];
      if (asset === 1) hand(id, from, to);
      else add(from, -amount);
      if (asset === 0 && to !== ZERO) add(to, amount);
      if (random.below(2)) batch(from, asset, [to, [id], amount]);
      else if (to === ZERO) send(from, 'burn', { asset, token: id, amount });
      else send(from, 'transfer', { target: { Id: to } }, ['TransferredSingle', [from, to, asset, id, amount]]);
    }
  }
  const open = () => assets.forEach(({ id }) => create(id, ALICE, { Issuer: ALICE }));
  return { open, act, history, state: () => assets.flatMap(assetLines) };
}

describe('the PSP-32 draft', () => {
  it('follows a random history of events and silent calls, in any batches', async () => {
    const draft = draftChain();
    const model = draftModel(draft);
    draft.chain.block(model.open);
    const states = play(draft.chain, model, seeded(Number(process.env.PLAZA_TEST_SEED ?? 1)), 30);
    expect(await historyOf(await expectSameInAnyBatches(draft.chain, states))).toEqual(model.history);
  });

  it('keeps policies, approvals and attributes, and ends an asset', async () => {
    const { chain, emit, send, create } = draftChain();
    chain.block(() => {
      create(1, ALICE, { OneTimeIssuer: ALICE });
      create(2, ALICE, { Issuer: BOB });
      create(3, ALICE, 'NotAllowed');
      send(ALICE, 'set_policy_immutable', { id: 2, policy: 'Teleportation' });
      send(ALICE, 'set_policies_immutable', { id: 3, policies: ['Teleportation', 'Minting'] });
      chain.signed(BOB, call('Paratoken.set_policy_immutable', { id: 2, policy: 'Minting' }), () => {}, {
        error: 'BadOrigin',
      });
      send(ALICE, 'mint', {}, ['TokensMinted', [ALICE, 1, 0, 4]], ['Minted', [ALICE, 2, 50]]);
      emit('TokenAttributeSet', [1, 0, ':metadata', 'ipfs://a']);
      emit('AssetAttributeSet', [2, 'name', 'Coin']);
    });
    const approved = chain.block(() => {
      send(ALICE, 'approve_for_all', { operator: CAROL, expiration: 90 });
      send(ALICE, 'approve_asset', { operator: BOB, asset: 1 });
      send(ALICE, 'approve_token', { operator: BOB, asset: 2, amount: 20 });
      send(BOB, 'transfer_from', { from: ALICE, to: BOB, asset: 2, amount: 8 }, [
        'TransferredSingle',
        [ALICE, BOB, 2, 0, 8],
      ]);
      send(ALICE, 'burn_by_chunk', { asset: 1, tokens: [{ start: 1, end: 4 }] });
      send(ALICE, 'burn', { asset: 2, amount: 2 }, ['Burned', [ALICE, 2, 2]]);
    });
    chain.block(() => {
      send(ALICE, 'approve_for_all', { operator: CAROL, expiration: 1 });
      send(ALICE, 'unapprove_asset', { operator: BOB, asset: 1 });
      emit('AssetDestroyed', 2);
    });
    const index = await chain.index();
    const tables = await allTables(index);
    const lasting = [
      'attribute 1 0 :metadata ipfs://a',
      'collection 1 alice - false 1',
      'collection 3 alice - false 0',
      'holding 1 0 alice 1 0 false',
      'token 1 0 alice 1 false',
    ];
    const ended = [
      'approval - - alice carol - 90',
      'approval 1 - alice bob - -',
      'approval 2 - alice bob 12 -',
      'asset 2 alice 48',
      'attribute 2 - name Coin',
      'balance 2 alice 40',
      'balance 2 bob 8',
      'collection 2 alice - false 0',
    ];
    expect(stateAt(tables, approved)).toEqual([...lasting, ...ended].sort());
    expect(stateAt(tables, chain.height)).toEqual(lasting);
    const policies =
      'SELECT minting_policy AS policy, minting_policy_mutable AS mutable FROM plaza.collections ORDER BY id';
    expect(await index.rows(policies)).toEqual([
      { policy: { type: 'OneTimeIssuer', value: ALICE }, mutable: false },
      { policy: { type: 'Issuer', value: BOB }, mutable: true },
      { policy: { type: 'NotAllowed' }, mutable: false },
    ]);
    expect(await index.rows('SELECT metadata FROM plaza.tokens WHERE NOT burned')).toEqual([{ metadata: 'ipfs://a' }]);
  });

  it('stops where events alone cannot give the state', async () => {
    const { chain, emit, create } = draftChain();
    chain.block(() => create(1, ALICE, { Issuer: ALICE }));
    chain.block(() => emit('Minted', [ALICE, 1, 5]));
    chain.block(() => emit('TransferredSingle', [ALICE, BOB, 1, 0, 7]));
    await expect(chain.index()).rejects.toThrow('gives up 2 more than it received');
    await expect(chain.index({ from: 2 })).rejects.toThrow('no indexed block created the asset');
  });
});
