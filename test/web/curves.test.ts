import { expect, test } from 'vitest';
import { tallyPoints } from '../../web/explorer/charts/tally-points.js';

/** From 100% to 50% in ten blocks, which is 5% a block. */
const track = {
  decision_period: 10,
  min_approval: { type: 'LinearDecreasing', value: { length: 1e9, ceil: 1e9, floor: 5e8 } },
};

function drawn(decidingSince, ...tallies) {
  const nodes = tallies.map(([blockNumber, share, needed]) => ({
    blockNumber,
    approval: share * 1e7,
    approvalThreshold: needed * 1e7,
  }));
  const points = tallyPoints({ decidingSince, community: { track }, standing: null, tallies: { nodes } }, 'approval');
  return points.map(({ block, share, needed }) => `${block}: ${share === null ? '-' : share / 1e7} of ${needed / 1e7}`);
}

test('a share holds until the next tally, and the curve runs to the end of the period', () => {
  expect(drawn(20, [20, 10, 100], [22, 30, 90], [28, 70, 60]).join(', ')).toBe(
    '20: 10 of 100, 21: 10 of 95, 22: 30 of 90, 23: 30 of 85, 24: 30 of 80, 25: 30 of 75, 26: 30 of 70, 27: 30 of 65, ' +
      '28: 70 of 60, 29: - of 55, 30: - of 50',
  );
});

test("today's curve is not drawn over blocks that another track governed", () => {
  expect(drawn(20, [20, 10, 40], [28, 70, 60])).toEqual(['20: 10 of 40', '28: 70 of 60', '29: - of 55', '30: - of 50']);
  expect(drawn(20, [20, 10, 100], [28, 70, 20])).toEqual(['20: 10 of 100', '28: 70 of 20']);
});

test("on the relay chain's clock, only the recorded thresholds are drawn", () => {
  expect(drawn(9_000_000, [20, 10, 100], [28, 70, 60])).toEqual(['20: 10 of 100', '28: 70 of 60']);
});
