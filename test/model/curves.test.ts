// Expected values are worked out by hand from the formulas of pallet-referenda.
import { describe, expect, it } from 'vitest';
import { approvalOf, ratio, threshold } from '../../src/model/curves.js';

const percent = (n) => n * 10_000_000;

describe("a track's curves", () => {
  it.each([
    [
      'LinearDecreasing',
      { length: percent(50), floor: percent(50), ceil: percent(100) },
      [0, 25, 50, 100],
      [100, 75, 50, 50],
    ],
    [
      'SteppedDecreasing',
      { begin: percent(80), end: percent(30), step: percent(10), period: percent(15) },
      [0, 14, 15, 31, 100],
      [80, 80, 70, 60, 30],
    ],
    // 0.1 / (x + 0.05) - 0.2
    [
      'Reciprocal',
      { factor: 100_000_000n, x_offset: 50_000_000n, y_offset: -200_000_000n },
      [0, 5, 20, 45, 95],
      [100, 80, 20, 0, 0],
    ],
  ])('%s', (type, value, progress, expected) => {
    expect(progress.map((x) => threshold({ type, value }, percent(x)))).toEqual(expected.map(percent));
  });

  it('refuses a kind that it does not know', () => {
    expect(() => threshold({ type: 'Cubic', value: {} }, 0)).toThrow(/Cubic/);
  });
});

it('rounds ratios down, and gives 100% for a zero or exceeded whole', () => {
  expect([ratio(2, 3), ratio(1, 0), ratio(5, 4)]).toEqual([666_666_666, percent(100), percent(100)]);
  expect([approvalOf(0n, 0n), approvalOf(3n, 1n)]).toEqual([0, percent(75)]);
});
