import { describe, expect, it } from 'vitest';
import { KeyPart } from '../../src/chain/runtime/key-part.js';
import { Types } from '../../src/chain/runtime/registry.js';
import { compareWithLibrary, likelyBytes } from '../support/library-decoding.js';
import { seeded } from '../support/random.js';

const PRIMITIVES = 'u8 bool char str u16 u32 u64 u128 u256 i8 i16 i32 i64 i128 i256'.split(' ');
const HOSTILE_NAMES = [
  '"); globalThis.escaped = true; ("',
  '": (globalThis.escaped = true), "',
  "'; globalThis.escaped = true; '",
  '${(globalThis.escaped = true)}`',
  '*/ \u2028 globalThis.escaped = true //',
  '\\',
  '\n',
  '\ud800',
  'constructor',
  'r',
  '7',
];

const field = (type, name) => ({ type, name, docs: [] });
const primitive = (tag) => ({ def: { tag: 'primitive', value: { tag } } });
const composite = (...fields) => ({ def: { tag: 'composite', value: fields } });
const array = (type, len) => ({ def: { tag: 'array', value: { type, len } } });
const sequence = (type) => ({ def: { tag: 'sequence', value: type } });
const variants = (...list) => ({
  def: { tag: 'variant', value: list.map(([name, index, ...fields]) => ({ name, index, fields, docs: [] })) },
});
const generic = (name, params) => ({
  ...variants(),
  path: [name],
  params: Object.entries(params).map(([name, type]) => ({ name, type })),
});

function typesOf(entries, pallets = []) {
  const lookup = entries.map((entry, id) => ({ id, path: [], params: [], docs: [], ...entry }));
  return new Types({ lookup, pallets, extrinsic: { call: 0 } });
}
const decode = (entries, bytes, id = entries.length - 1) => {
  const types = typesOf(entries);
  return types.decodeExactly(types.lookup(id), bytes);
};

/** Every kind of type, then random ones made of those, all with hostile names. */
function randomTypes({ below, pick }) {
  const entries = PRIMITIVES.map(primitive);
  const add = (entry) => entries.push(entry) - 1;
  for (const size of [20, 32]) add({ ...composite(field(add(array(0, size)))), path: [`AccountId${size}`] });
  for (const name of ['u32', 'u128']) add({ def: { tag: 'compact', value: PRIMITIVES.indexOf(name) } });
  for (const order of ['Lsb0', 'Msb0']) {
    const bitOrderType = add({ ...composite(field(0)), path: [order] });
    add({ def: { tag: 'bitSequence', value: { bitStoreType: 0, bitOrderType } } });
  }
  add(sequence(0));
  add(variants(['Bytes', 0, field(0), field(0)], ['Early', 1], ['Late', 1]));
  const errors = { type: add(variants(['Low', 0], ['Coded', 1, field(0)], ['Long', 2, field(6)])) };
  add(composite(field(0, 'index'), field(add(array(0, 4)), 'error')));
  const any = () => below(entries.length);
  const fields = (named) => Array.from({ length: 1 + below(3) }, () => field(any(), named && pick(HOSTILE_NAMES)));
  const makers = [
    () => composite(...fields(true)),
    () => composite(...fields(false)),
    () => sequence(any()),
    () => array(any(), 1 + below(3)),
    () => generic('Option', { T: any() }),
    () => generic('Result', { T: any(), E: any() }),
    () => variants(...[0, 1, 4].map((index) => [pick(HOSTILE_NAMES), index, ...fields(below(2))])),
    () => variants(['End', 0], ['More', 1, field(any(), 'head'), field(entries.length, 'tail')]),
  ];
  while (entries.length < 80) add(pick(makers)());
  return typesOf(entries, [
    { name: '__proto__', index: 0, errors },
    { name: pick(HOSTILE_NAMES), index: 1 },
  ]);
}

describe('a generated decoder', () => {
  it.each([1, 2, 3])('agrees with polkadot-api on random types and bytes (seed %i)', (seed) => {
    const random = seeded(seed);
    const types = randomTypes(random);
    const neverDecoded = types.metadata.lookup.filter(({ id }) => {
      const tries = Array.from({ length: 30 }, () =>
        compareWithLibrary(types, id, likelyBytes(random, random.below(200))),
      );
      return !tries.includes(true);
    });
    expect(neverDecoded.length).toBeLessThan(5);
    expect(globalThis.escaped).toBeUndefined();
  });

  it('reads text as TextDecoder does', () => {
    const types = typesOf([primitive('str')]);
    for (const text of ['efbbbf61', 'f09f8c', 'eda080', 'c08000'])
      expect(compareWithLibrary(types, 0, Uint8Array.of(text.length * 2, ...Buffer.from(text, 'hex')))).toBe(true);
  });

  it('tells apart more accounts than it remembers', () => {
    const accounts = Array.from({ length: 40_000 }, (_, i) =>
      (i * 7919)
        .toString(16)
        .padStart(i % 64, '0')
        .padEnd(64, '0'),
    );
    const entries = [
      primitive('u8'),
      array(0, 32),
      { ...composite(field(1)), path: ['AccountId32'] },
      array(2, 80_000),
    ];
    const decoded = decode(entries, `0x${accounts.join('').repeat(2)}`);
    expect(decoded.filter((account, i) => account !== `0x${accounts[i % 40_000]}`)).toEqual([]);
  });

  it('refuses a field named __proto__, rather than misread those after it', () => {
    const entries = [primitive('u8'), composite(field(0, '__proto__'), field(0, 'after'))];
    expect(() => decode(entries, '0x0102')).toThrow('a field named __proto__');
  });

  const nothing = [composite(), composite(field(0, 'a'), field(0, 'b'))];
  const doubling = Array.from({ length: 60 }, (_, i) => composite(field(i + 1, 'a'), field(i + 1, 'b')));
  it.each([
    ['a forged length of bytes', [primitive('u8'), sequence(0)], '0xfeffffff00', 'end too early'],
    ['a forged length of text', [primitive('str')], '0xfeffffff00', 'end too early'],
    ['a forged length of a list', [primitive('u32'), sequence(0)], '0xfeffffff00', 'more values'],
    ['a length beyond 32 bits', [primitive('u32'), sequence(0)], '0x07ffffffffff', 'longer than its bytes'],
    ['a long list of nothing', [...nothing, sequence(1)], '0xfeffffff', 'more values'],
    ['a long array of nothing', [...nothing, array(1, 2 ** 32 - 1)], '0x', 'more values'],
    ['structs that double and hold nothing', [...nothing, ...doubling], '0x', 'more values'],
    ['a struct inside itself', [primitive('u8'), composite(field(1, 'a'), field(0, 'b'))], '0x00', 'too deeply'],
    ['a wrapper of itself', [composite(field(0))], '0x00', 'nothing but itself'],
    ['deep enums', [variants(['End', 0], ['More', 1, field(0)])], `0x${'01'.repeat(50_000)}00`, 'too deeply'],
    ['deep lists', [sequence(0)], `0x${'04'.repeat(50_000)}00`, 'too deeply'],
    ['an unknown variant', [variants(['A', 0], ['B', 2])], '0x01', 'no variant 1'],
    ['an Option that is neither', [primitive('u8'), generic('Option', { T: 0 })], '0x0201', 'no Option'],
    ['bytes after the value', [primitive('u8')], '0x0102', '1 bytes are left over'],
  ])('fails cleanly on %s', (_, entries, bytes, message) => {
    expect(() => decode(entries, bytes)).toThrow(message);
  });
});

it('remembers the hash of a key without taking another key for it', () => {
  const types = typesOf([primitive('str'), composite(field(0, 'a'), field(0, 'b'))]);
  const part = KeyPart.of(types, types.lookup(1), 'Identity');
  const keys = [
    { a: 'x,b:y', b: 'z' },
    { a: 'x', b: 'y,b:z' },
    { b: 'x', a: 'y,b:z' },
  ];
  for (const key of [...keys, ...keys])
    expect(part.hashed(key)).toBe(Buffer.from(types.codec(1).enc(key)).toString('hex'));
});
