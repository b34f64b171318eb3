import { expect, onTestFinished, test } from 'vitest';
import { readBlock } from '../../src/chain/read-block.js';
import { EventScanner } from '../../src/chain/scan/event-scanner.js';
import { kreivoMetadata } from '../support/kreivo/runtime.js';
import { account, MadeUpChain } from '../support/made-up-chain.js';
import { blake2, call, littleEndian, toHex } from '../support/made-up-encoder.js';
import { open } from './plain-chain.js';

const [ADMIN, SESSION_KEY, PASS, USER_ID] = ['admin', 'session key', 'pass', 'user id'].map(account);
const COMMUNITY = 7;
const inner = call('Utility.batch_all', { calls: [] });

/** Kreivo's runtime with Communities named Guilds, and with the sign-in of the early Pass put in that pallet. */
const metadata = kreivoMetadata(122, (editor) => {
  const { pallets, types } = editor.metadata;
  const variants = types.flatMap(({ typeDef }) => typeDef.value.members ?? []);
  for (const part of [...pallets, ...variants]) if (part.name === 'Communities') part.name = 'Guilds';
  const credential = editor.option({ user_id: 'AccountId32', context: 'u32' });
  editor.setCall('Guilds.dispatch', { call: 'RuntimeCall', maybe_credential: credential });
  editor.setStorage('Guilds.Sessions', ['AccountId32'], ['AccountId32', 'u32']);
  editor.setCall('Utility.dispatch', { call: 'RuntimeCall' });
});

/** The calls of a block with one transaction, each with the account that it acts as. */
async function actors(signer, outer) {
  const chain = new MadeUpChain({ metadata, specVersion: 1 });
  chain.put('Guilds.CommunityIdFor', [{ system: { Signed: ADMIN } }], COMMUNITY);
  chain.put('Guilds.Sessions', [SESSION_KEY], [PASS, 9]);
  chain.block(() => chain.signed(signer, outer));
  const served = await chain.serve();
  onTestFinished(served.close);
  const { node } = await open(served.endpoint);
  const scanner = await EventScanner.open(node, { watches: () => false, scheduledAfter: () => [] }, 0);
  const { value: scanned } = await scanner.scan(1).next();
  const { calls } = await readBlock(node, scanned);
  return calls.map(({ name, origin }) => [name, origin.account]);
}

test("a community's admin acts as its treasury, whatever the pallet is called", async () => {
  const treasury = account(Buffer.concat([Buffer.from('modlkv/cmtys'), littleEndian(COMMUNITY, 2)]));
  expect(await actors(ADMIN, call('Guilds.dispatch_as_account', { call: inner }))).toEqual([
    ['dispatch_as_account', ADMIN],
    ['batch_all', treasury],
  ]);
});

test.each([
  ['a credential', { user_id: USER_ID, context: 1 }, blake2(toHex(Buffer.alloc(32)), USER_ID)],
  ['a session key', undefined, PASS],
])('%s acts as its pass account, whatever the pallet is called', async (_, maybe_credential, actor) => {
  expect(await actors(SESSION_KEY, call('Guilds.dispatch', { call: inner, maybe_credential }))).toEqual([
    ['dispatch', SESSION_KEY],
    ['batch_all', actor],
  ]);
});

test('a call named dispatch that takes no credential is no sign-in', async () => {
  expect(await actors(SESSION_KEY, call('Utility.dispatch', { call: inner }))).toEqual([['dispatch', SESSION_KEY]]);
});
