import { describe, expect, it } from 'vitest';
import { account, MadeUpChain } from './made-up-chain.js';
import { call, Encoder } from './made-up-encoder.js';
import { editMetadata, runtimeMetadata } from './made-up-metadata.js';

const [ALICE, BOB] = ['alice', 'bob'].map(account);

describe('a made-up chain', () => {
  it.each(['kreivo-111', 'kreivo-120', 'kreivo-122', 'efinity-1', 'matrix-1030'])(
    'indexes a native transfer encoded against %s',
    async (file) => {
      const chain = new MadeUpChain({ metadata: runtimeMetadata(file), specVersion: 1 });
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
    },
  );

  it('refuses a field that the metadata lacks', () => {
    const encoder = new Encoder(runtimeMetadata('kreivo-122'));
    expect(() => encoder.call(call('System.remark', { remarks: 'hi' }))).toThrow('no remarks');
  });

  it('changes no byte of metadata that is not edited', () => {
    const metadata = runtimeMetadata('kreivo-122');
    expect(editMetadata(metadata, () => {}).equals(metadata)).toBe(true);
  });
});
