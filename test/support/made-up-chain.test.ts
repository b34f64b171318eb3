import { describe, expect, it } from 'vitest';
import { account, MadeUpChain } from './made-up-chain.js';
import { call, Encoder } from './made-up-encoder.js';
import { editMetadata, lacksShared, realMetadata } from './made-up-metadata.js';

const [ALICE, BOB] = ['alice', 'bob'].map(account);

describe.skipIf(lacksShared('the made-up chains'))('a made-up chain', () => {
  it.each([
    'kreivo-story/metadata-111.scale',
    'metadata/kreivo-120.scale',
    'metadata/kreivo-122.scale',
    'metadata/efinity-1.scale',
    'metadata/matrix-1030.scale',
  ])('indexes a native transfer encoded against %s', async (file) => {
    const chain = new MadeUpChain({ metadata: realMetadata(file), specVersion: 1 });
    const { types } = chain.encoder.metadata;
    const events = types[chain.encoder.pallet('Balances').event.typeId].typeDef.value.members;
    const isNamed = events.find(({ name }) => name === 'Transfer').fields[0].name;
    chain.block(() =>
      chain.signed(ALICE, call('Balances.transfer_keep_alive', { dest: { Id: BOB }, value: 7 }), () => {
        chain.emit('Balances.Transfer', isNamed ? { from: ALICE, to: BOB, amount: 7 } : [ALICE, BOB, 7]);
        chain.put('System.Account', [BOB], { data: { free: 7 } });
      }),
    );
    const { rows } = await chain.index();
    expect(await rows('SELECT from_id, to_id, amount, timestamp FROM plaza.transfers')).toEqual([
      { from_id: ALICE, to_id: BOB, amount: '7', timestamp: new Date('2025-01-01T00:00:06Z') },
    ]);
    expect(await rows('SELECT free FROM plaza.balances WHERE account_id = $1', [BOB])).toEqual([{ free: '7' }]);
  });

  it('refuses a field that the metadata lacks', () => {
    const encoder = new Encoder(realMetadata('metadata/kreivo-122.scale'));
    expect(() => encoder.call(call('System.remark', { remarks: 'hi' }))).toThrow('no remarks');
  });

  it('changes no byte of metadata that is not edited', () => {
    const metadata = realMetadata('metadata/kreivo-122.scale');
    expect(editMetadata(metadata, () => {}).equals(metadata)).toBe(true);
  });
});
