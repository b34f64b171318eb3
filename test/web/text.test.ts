import { expect, test } from 'vitest';
import { textIn } from '../../web/explorer/text/bytes.js';
import { decimal, percent } from '../../web/explorer/text/numbers.js';
import { timeBetween } from '../../web/explorer/text/times.js';

test.each([
  ['340282366920938463463374607431768211455', 18, '340,282,366,920,938,463,463.374607431768211455'],
  ['1', 30, '0.000000000000000000000000000001'],
  ['12500000', 6, '12.5'],
  ['1000', 0, '1,000'],
  ['0', 12, '0'],
])('%s with %i decimals reads %s', (amount, decimals, text) => {
  expect(decimal(amount, decimals)).toBe(text);
});

test.each([
  ['Café', 0, 'Café'],
  ['Coop 2.0', 25, 'Coop 2.0'],
  ['modlpy/trsry', 32, undefined],
  ['abc', 8, undefined],
  ['nul\0inside', 0, undefined],
  ['turned \u202e round', 0, undefined],
])('the bytes of %j, padded to %i, are shown as %j', (text, length, shown) => {
  const hex = Buffer.from(text).toString('hex');
  expect(textIn(`0x${hex.padEnd(2 * length, '0')}`)).toBe(shown);
});

test('a share is 100% only when it is all', () => {
  expect([999_999_999, 1e9, 0].map(percent)).toEqual(['99.99%', '100%', '0%']);
});

test('a countdown has its two largest units', () => {
  const after = (ms) => timeBetween(new Date(0).toISOString(), new Date(ms).toISOString());
  expect([500, 61_000, 86_460_000, 90_061_000].map(after)).toEqual(['0 s', '1 min 1 s', '1 d', '1 d 1 h']);
});
