// No metadata of these runtimes survives, so each is spec 111 with the storage of its time, filled at genesis.
import { call } from '../support/made-up-encoder.js';
import {
  ALICE,
  BOB,
  CAROL,
  communityOrigin,
  kreivoChain,
  kreivoMetadata,
  storeCommunity,
} from '../support/kreivo/runtime.js';

const ID = 7;
const A = 'AccountId32';

export function communitiesOf2023() {
  const metadata = kreivoMetadata(111, (edit) => {
    const listOf = (type) => edit.add('Sequence', { typeParam: edit.type(type) });
    edit.removePallets(/^Communit(?!ies$)/);
    edit.removeStorage('Communities.CommunityIdFor');
    edit.setStorage('Communities.Info', ['u16'], { admin: A, state: 'CommunityState' });
    const details = { name: 'bytes', description: 'bytes', urls: listOf('bytes'), locations: listOf('u64') };
    edit.setStorage('Communities.Metadata', ['u16'], details);
    for (const item of ['Members', 'MemberRanks']) edit.setStorage(`Communities.${item}`, ['u16', A], 'u8');
    edit.setStorage('Communities.Proposals', ['u16'], listOf({ proposer: A, call: 'Bounded', origin: 'OriginCaller' }));
    edit.setEvent('Communities.CommunityCreated', { id: 'u16', who: A });
  });
  const chain = kreivoChain(1, metadata);
  const queued = (proposer) => {
    const Inline = chain.encoder.call(call('System.remark', { remark: proposer }));
    return { proposer, call: { Inline }, origin: communityOrigin(ID) };
  };
  chain.put('Communities.Info', [ID], { admin: ALICE, state: 'Active' });
  const locations = [0x8928308280fffffn, 5];
  chain.put('Communities.Metadata', [ID], { name: 'Barrio', description: 'Ours', urls: ['a', 'b'], locations });
  for (const who of [ALICE, BOB]) chain.put('Communities.Members', [ID, who], 0);
  chain.put('Communities.MemberRanks', [ID, BOB], 3);
  chain.put('Communities.Proposals', [ID], [BOB, ALICE].map(queued));
  chain.block();
  return chain;
}

/** The payments of spec 101 and the communities of spec 103. */
export function paymentsAndVotesOf2024() {
  const metadata = kreivoMetadata(111, (edit) => {
    const state = edit.fieldType(edit.valueTypeOf('Payments.Payment'), 'state');
    const payment = {
      asset: 'FungibleAssetLocation',
      amount: 'u128',
      incentive_amount: 'u128',
      state,
      fees_details: 'Fees',
    };
    edit.setStorage('Payments.Payment', [A, A, 'u32'], payment);
    edit.setStorage('Communities.Metadata', ['u16'], { name: 'bytes', description: 'bytes', main_url: 'bytes' });
    edit.setStorage('Communities.CommunityVotes', [A, 'u32'], edit.valueTypeOf('Communities.CommunityVoteLocks'));
    edit.setVariant('DecisionMethod', 'CommunityAsset', ['FungibleAssetLocation']);
  });
  const chain = kreivoChain(103, metadata);
  const asset = { Here: 9 };
  chain.put('Assets.Asset', [asset], { owner: CAROL });
  ['Created', 'Finished', { RefundRequested: { cancel_block: 500 } }].forEach((state, id) => {
    const fees_details = { sender_pays: [[CAROL, 10 + id, true]], beneficiary_pays: [[CAROL, 5, false]] };
    chain.put('Payments.Payment', [ALICE, BOB, id], {
      asset,
      amount: 1000 + id,
      incentive_amount: 100,
      state,
      fees_details,
    });
  });
  storeCommunity(chain, ID, ALICE);
  chain.put('Communities.Metadata', [ID], { name: 'Makers', description: 'Ours', main_url: 'makers.example' });
  chain.put('Communities.CommunityDecisionMethod', [ID], { CommunityAsset: asset });
  chain.put('CommunityReferenda.ReferendumInfoFor', [0], { Rejected: [0, { who: ALICE, amount: 1 }, undefined] });
  chain.put('Communities.CommunityVotes', [BOB, 0], { AssetBalance: [true, asset, 2n ** 40n] });
  chain.block();
  return chain;
}
