import { expect, test } from 'vitest';
import { convertMetadata } from '../../../src/chain/legacy/convert.js';
import { Runtime } from '../../../src/chain/runtime/runtime.js';
import { oldMetadata } from './old-metadata.js';

const variant = (type, value) => ({ type, value });

test("a multisig's bytes are read as a call where they are one, and else stay bytes", () => {
  const storage = { Calls: { value: 'Vec<OpaqueCall>', empty: [] } };
  const calls = { play: { score: 'u16' }, cheat: { how: 'Undefined' } };
  const metadata = oldMetadata(12, [{ name: 'Game', index: 3, storage, calls }], []);
  const types = convertMetadata(metadata, { types: {}, aliases: {}, extensions: {} }, console);
  const item = new Runtime({ specName: 'test', specVersion: 1 }, types).pallet('Game').item('Calls');
  const opaque = (...bytes) => variant('Opaque', variant('bytes', { bytes: Uint8Array.from(bytes) }));
  expect(item.decodeValue(`0x0c${'0c030005'}${'0c030100'}${'1003000501'}`)).toEqual([
    opaque(3, 0, 5),
    opaque(3, 1, 0),
    variant('Game', variant('play', { score: 261 })),
  ]);
});
