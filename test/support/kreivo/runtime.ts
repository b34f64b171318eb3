import { account, MadeUpChain } from '../made-up-chain.js';
import { blake2, call, littleEndian, toHex } from '../made-up-encoder.js';
import { editMetadata, runtimeMetadata } from '../made-up-metadata.js';

export const NEWEST_SPECS = [120, 122];
export const [ALICE, BOB, CAROL, DAVE] = ['alice', 'bob', 'carol', 'dave'].map(account);
export const CHAIN_TREASURY = account('modlpy/trsry');
export const ROOT = { system: 'Root' };

export const signedBy = (who) => ({ system: { Signed: who } });
export const communityOrigin = (id) => ({ Communities: { community_id: id } });
export const communityAccount = (id) => account(Buffer.concat([Buffer.from('modlkv/cmtys'), littleEndian(id, 2)]));
export const passAccount = (userId) => blake2(toHex(Buffer.alloc(32)), userId);

export function kreivoMetadata(spec, edit = undefined) {
  const metadata = runtimeMetadata(`kreivo-${spec}`);
  return edit ? editMetadata(metadata, edit) : metadata;
}

export function kreivoChain(specVersion, metadata = kreivoMetadata(specVersion), specName = 'kreivo-parachain') {
  const inherentFormat = specVersion >= 120 ? 0x05 : 0x04;
  return new MadeUpChain({ metadata, specVersion, specName, inherentFormat });
}

/** The inherent that tells a block its relay parent. */
export function setRelayBlock(chain, number) {
  const data = { validation_data: { relay_parent_number: number } };
  chain.inherent(call('ParachainSystem.set_validation_data', { data }), () =>
    chain.put('ParachainSystem.LastRelayChainBlockNumber', [], number),
  );
}

/** Installs code that executes from the next block on. */
export function install(chain, specVersion, metadata = kreivoMetadata(specVersion)) {
  chain.inherent(call('ParachainSystem.set_validation_data'), () => {
    chain.upgrade({ metadata, specVersion });
    chain.emit('System.CodeUpdated');
    chain.emit('ParachainSystem.ValidationFunctionApplied', { relay_chain_block_num: 9 });
  });
}

export function storeCommunity(chain, id, admin) {
  chain.put('Communities.Info', [id], { state: 'Active' });
  chain.put('Communities.CommunityIdFor', [signedBy(admin)], id);
}

/** The extensions of an extrinsic that a passkey signs. */
export function passkey(userId) {
  const assertion = {
    meta: { authority_id: 'kreivo_p', user_id: userId, context: 1 },
    authenticator_data: Buffer.alloc(37, 1),
    client_data: '{"type":"webauthn.get"}',
    signature: Buffer.alloc(71, 2),
  };
  return { PassAuthenticate: { device_id: 'phone', credential: { WebAuthn: assertion } }, CheckNonce: 300 };
}

/** What a message from another chain does: its events have no call in the block. */
export function throughXcm(chain, effects) {
  effects();
  chain.emit('MessageQueue.Processed', { origin: 'Parent', success: true });
}
