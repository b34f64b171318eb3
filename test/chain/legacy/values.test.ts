import { expect, test, vi } from 'vitest';
import { convertMetadata } from '../../../src/chain/legacy/convert.js';
import { Runtime } from '../../../src/chain/runtime/runtime.js';
import { oldMetadata } from './old-metadata.js';

const ACCOUNT = 'ab'.repeat(32);
const variant = (type, value = undefined) => ({ type, value });

function decode(definition, hex) {
  const pallets = [{ name: 'Test', index: 0, storage: { Value: { value: 'T::Tested', empty: [] } } }];
  const given = { types: { Tested: definition }, aliases: {}, extensions: {} };
  const types = convertMetadata(oldMetadata(12, pallets, []), given, console);
  return new Runtime({ specName: 'test', specVersion: 1 }, types).pallet('Test').item('Value').decodeValue(`0x${hex}`);
}

test.each([
  [{ _alias: { size_: 'size' }, size_: 'u8', bornAt: 'Compact<Balance>' }, '0708', { size: 7, born_at: 2n }],
  [{ _enum: { Low: 1, High: 9 } }, '09', variant('High')],
  [{ _enum: { A: null, B: { x: 'i8' }, C: '(bool, Text)' } }, '02010468', variant('C', [true, 'h'])],
  [{ _enum: { Leaf: 'u8', Node: 'Vec<Tested>' } }, '01040005', variant('Node', [variant('Leaf', 5)])],
  [{ _set: { _bitLength: 16, Read: 1, Write: 256 } }, '0101', 257],
  ['BTreeMap<u8, Option<u16>>', '0401010200', [[1, 2]]],
  ['Result<(), u8>', '0103', { success: false, value: 3 }],
  ['([u16; 2], [u8; 2], Vec<u8>)', '01000200aabb04cc', [[1, 2], '0xaabb', Uint8Array.of(0xcc)]],
  ['Option<Undefined>', '00', undefined],
  ['Data', '03aabb', variant('Raw2', '0xaabb')],
  ['Vec<Era>', '0800a503', [variant('Immortal'), variant('Mortal165', 3)]],
  [
    'Vec<IndicesLookupSource>',
    `10effc0001fd00000100ff${ACCOUNT}`,
    [variant('Index', 0xefn), variant('Index', 256n), variant('Index', 65536n), variant('Id', `0x${ACCOUNT}`)],
  ],
])('decodes %j', (definition, hex, value) => {
  expect(decode(definition, hex)).toEqual(value);
});

test.each([
  ['Vec<Hash>', 'feffffff', /do not fit the type Tested/],
  ['Option<Undefined>', '0100', /do not define Undefined/],
  ['Compact<Text>', '00', /not the compact form of an unsigned integer/],
])('refuses bytes that %s cannot read', (definition, hex, message) => {
  expect(() => decode(definition, hex)).toThrow(message);
});

test('warns of a signed extension that nothing defines', () => {
  const logger = { info: vi.fn(), warn: vi.fn() };
  convertMetadata(
    oldMetadata(12, [], ['CheckNonce', 'CheckRealm']),
    { types: {}, aliases: {}, extensions: {} },
    logger,
  );
  expect(logger.warn.mock.calls).toEqual([[expect.stringContaining('chain types'), { extension: 'CheckRealm' }]]);
});
