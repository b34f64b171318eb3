import { MadeUpChain } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';
import { editMetadata, runtimeMetadata } from '../../support/made-up-metadata.js';

export const ZERO = `0x${'00'.repeat(32)}`;
const A = 'AccountId32';

/** No runtime has the draft as written, so this is Efinity's with the draft's shapes and none of its own storage. */
export function draftChain() {
  const metadata = editMetadata(runtimeMetadata('efinity-1'), (edit) => {
    const listOf = (type) => edit.add('Sequence', { typeParam: edit.type(type) });
    const enumOf = (variants) => {
      const id = edit.add('Enum', { members: [] });
      for (const [name, fields] of Object.entries(variants)) edit.setVariant(id, name, fields);
      return id;
    };
    const pallet = edit.metadata.pallets.find(({ name }) => name === 'MultiAssets');
    edit.removePallets(/OperatorExt/);
    Object.assign(pallet, { name: 'Paratoken', storage: undefined });
    edit.setEvent('Paratoken.AssetDestroyed', ['u128']);
    edit.setEvent('Paratoken.TransferredSingle', [A, A, 'u128', 'u32', 'u128']);
    edit.setEvent('Paratoken.TransferredBatch', [A, 'u128', listOf([A, listOf('u32'), 'u128'])]);
    const minting = enumOf({ NotAllowed: [], Issuer: [A], OneTimeIssuer: [A], NetworkCustom: ['u32', 'u32'] });
    const mutability = enumOf({ Minting: [], Teleportation: [] });
    const [asset, token, amount, operator, expiration] = ['u128', 'u32', 'u128', A, edit.option('u32')];
    const calls = {
      create_asset: { policy: { minting, decimals: 'u8' } },
      transfer_ownership: { new_owner: A, asset },
      set_policy_immutable: { id: asset, policy: mutability },
      set_policies_immutable: { id: asset, policies: listOf(mutability) },
      approve_for_all: { operator, expiration },
      unapprove_for_all: { operator },
      approve_asset: { operator, asset, expiration },
      unapprove_asset: { operator, asset },
      approve_token: { operator, asset, token, amount, expiration },
      unapprove_token: { operator, asset, token },
      transfer_from: { from: A, to: A, asset, token, amount },
    };
    for (const [name, fields] of Object.entries(calls)) edit.setCall(`Paratoken.${name}`, fields);
    // The runtime's own enums name the pallet too.
    for (const { typeDef } of edit.metadata.types)
      for (const member of typeDef.value.members ?? []) if (member.name === 'MultiAssets') member.name = 'Paratoken';
  });
  const chain = new MadeUpChain({ metadata, specVersion: 1 });
  const emit = (name, fields) => chain.emit(`Paratoken.${name}`, fields);
  const send = (signer, name, args, ...events) =>
    chain.signed(signer, call(`Paratoken.${name}`, args), () => events.forEach((event) => emit(...event)));
  const create = (asset, owner, minting) =>
    send(owner, 'create_asset', { policy: { minting } }, ['AssetCreated', [asset, owner]]);
  return { chain, emit, send, create };
}
