import { expect, test } from 'vitest';
import { account, MadeUpChain } from '../../../support/made-up-chain.js';
import { call } from '../../../support/made-up-encoder.js';
import { runtimeMetadata } from '../../../support/made-up-metadata.js';
import { throughTime } from '../queries.js';

const [ALICE, BOB, CAROL] = ['alice', 'bob', 'carol'].map(account);
const TOKEN = 7;

test('the approvals of the rework of pallet-commodities, which have no event, are followed', async () => {
  const chain = new MadeUpChain({ metadata: runtimeMetadata('commodities'), specVersion: 107 });
  const send = (who, name, args, effects) => chain.block(() => chain.signed(who, call(`Nft.${name}`, args), effects));
  function place(owner, approval = undefined) {
    for (const who of [ALICE, BOB]) {
      chain.put('Nft.TotalOfAccount', [who], who === owner ? 1 : 0);
      if (who === owner) chain.put('Nft.TokensForAccount', [who, 0], TOKEN);
      else chain.remove('Nft.TokensForAccount', [who, 0]);
    }
    chain.put('Nft.Total', [], owner ? 1 : 0);
    chain.put('Nft.Burned', [], owner ? 0 : 1);
    if (owner) chain.put('Nft.TokenById', [TOKEN], { owner, approval });
    else chain.remove('Nft.TokenById', [TOKEN]);
  }
  const allow = (approved) =>
    send(ALICE, 'set_approval_for_all', { target_account: BOB, approved }, () =>
      chain.put('Nft.ApprovalForAll', [ALICE, BOB], approved),
    );

  place(ALICE);
  const approved = send(ALICE, 'approve', { dest_account: CAROL, token_id: TOKEN }, () => place(ALICE, CAROL));
  const allowed = allow(true);
  const revoked = allow(false);
  const moved = send(ALICE, 'transfer', { dest_account: BOB, token_id: TOKEN }, () => {
    place(BOB, CAROL);
    chain.emit('Nft.Transferred', [TOKEN, BOB]);
  });
  const burned = send(BOB, 'burn', { token_id: TOKEN }, () => {
    place(undefined);
    chain.emit('Nft.Burned', TOKEN);
  });

  const approvalsOf = (index) => throughTime(index, 'approvals', 'owner_id, operator_id, token_id IS NOT NULL');
  const approvalsAt = await approvalsOf(await chain.index());
  const both = [
    [ALICE, BOB, false],
    [ALICE, CAROL, true],
  ];
  expect(approvalsAt(approved)).toEqual([[ALICE, CAROL, true]]);
  expect(approvalsAt(allowed)).toEqual(both);
  expect(approvalsAt(revoked)).toEqual([[ALICE, CAROL, true]]);
  // A token's approval outlives its transfer.
  expect(approvalsAt(moved)).toEqual([[BOB, CAROL, true]]);
  expect(approvalsAt(burned)).toEqual([]);

  const fromStorage = await approvalsOf(await chain.index({ from: allowed + 1 }));
  expect(fromStorage(allowed)).toEqual(both);
});
