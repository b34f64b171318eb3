import { getDynamicBuilder, getLookupCodecBuilder, getLookupFn } from '@polkadot-api/metadata-builders';
import { decAnyMetadata, Hex, unifyMetadata } from '@polkadot-api/substrate-bindings';
import { DemoChain } from '../../src/demo/chain.js';
import { METADATA } from '../../src/demo/metadata/build.js';

export const metadata = unifyMetadata(decAnyMetadata(METADATA));
/** Decodes from the metadata's bytes, as a client would, with none of the simulator's codecs. */
export const codecs = getDynamicBuilder(getLookupFn(metadata));

export function chainOf(seed: number, height: number) {
  const chain = new DemoChain(seed);
  while (chain.archive.head.height < height) chain.produce();
  return chain;
}

/** The decoded keys and values of one storage item at a block. */
export function stored({ archive }: DemoChain, height: number, pallet: string, item: string) {
  const { keys, value } = codecs.buildStorage(pallet, item);
  return archive
    .keysAt(height, keys.enc(), Infinity, '0x')
    .map((key) => ({ key: keys.dec(key), value: value.dec(archive.storageAt(height, key)) }));
}

/** Every event of the chain so far, as `{ height, phase, name: 'Pallet.Event', fields }`, with accounts in hex. */
export function eventsOf({ archive }: DemoChain) {
  const key = codecs.buildStorage('System', 'Events').keys.enc();
  const { type } = metadata.pallets[0].storage.items.find(({ name }) => name === 'Events');
  const value = getLookupCodecBuilder(getLookupFn(metadata), Hex(32))(type.value);
  return archive.blocks.slice(1).flatMap(({ height }) =>
    value.dec(archive.storageAt(height, key)).map(({ phase, event }) => {
      return { height, phase, name: `${event.type}.${event.value.type}`, fields: event.value.value };
    }),
  );
}
