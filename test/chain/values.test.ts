import { SizedBytes, Vector } from '@polkadot-api/substrate-bindings';
import { expect, it } from 'vitest';
import { derivativeAccount, multisigAccount } from '../../src/chain/accounts.js';
import { decodeUntrusted } from '../../src/chain/runtime/decoding.js';
import { localIdOf, textIfAny, toText } from '../../src/chain/values.js';
import { toJson } from '../../src/mappings/engine/columns.js';
import { redact } from '../../src/report/redact.js';

const variant = (type, value) => ({ type, value });

it('writes ids as their parts, without the absent ones', () => {
  expect(localIdOf(variant('Sibling', { id: 1000, pallet: 50, index: 1984 }))).toBe('Sibling-1000-50-1984');
  expect(localIdOf(variant('External', { network: variant('Polkadot'), child: undefined }))).toBe('External-Polkadot');
  expect(localIdOf([[7, 0], 2n ** 64n - 1n, Uint8Array.of(0xf2)])).toBe('7-0-18446744073709551615-0xf2');
});

it('turns bytes into text that PostgreSQL can hold', () => {
  expect(toText('0x61006200ff0000')).toBe('a\uFFFDb\uFFFD\uFFFD');
  expect(['0x6869', '0x0a', '0x01', '0xff'].map(textIfAny)).toEqual(['hi', '\n', null, null]);
  expect(toJson({ big: 2n ** 64n, text: 'a\0', none: undefined, unit: variant('Root') })).toEqual({
    big: '18446744073709551616',
    text: 'a\uFFFD',
    none: null,
    unit: { type: 'Root' },
  });
});

it('gives up at once on a forged length', () => {
  expect(decodeUntrusted(Vector(SizedBytes(32)).dec, '0xfeffffff00')).toBeUndefined();
  expect(decodeUntrusted(Vector(SizedBytes(1)).dec, '0x080102')).toEqual(['0x01', '0x02']);
});

it("derives a multisig whatever the signatories' order, apart from a derivative", () => {
  const [a, b] = ['11', '22'].map((byte) => `0x${byte.repeat(32)}`);
  expect(multisigAccount([a, b], 2)).toBe(multisigAccount([b, a], 2));
  expect(new Set([multisigAccount([a, b], 2), multisigAccount([a, b], 1), derivativeAccount(a, 2)]).size).toBe(3);
});

it.each([
  ['postgres://me:secret@db:5432/plaza?password=secret', 'postgres://***@db:5432/plaza?***'],
  ['wss://node.example/ws/0123456789abcdef0123456789', 'wss://node.example/ws/***'],
  ['postgres://me:sec#ret@db/plaza', 'postgres://***@db/plaza'],
  ['https://node.example/v2/k3yK3yk3y/kreivo#secret', 'https://node.example/v2/***/kreivo'],
  ['postgres://me:123/secret@db/plaza', 'postgres://***@db/plaza'],
  ['postgres://me:123?secret@db/plaza', 'postgres://***@db/plaza'],
  ['postgres://me:p@ss/word@db/plaza', 'postgres://***@db/plaza'],
  ['postgres://db/plaza?password=sec@ret', 'postgres://db/plaza?***'],
  ['postgres:///plaza?password=sec@ret', 'postgres://***'],
  ['node.example/0123456789abcdef0123456789?key=secret', 'node.example/***?***'],
  ['ws://127.0.0.1:9944', 'ws://127.0.0.1:9944'],
])('hides the credentials of %s', (url, shown) => {
  expect(redact(url)).toBe(shown);
});
