import { expect, test } from 'vitest';
import { tallyPoints } from '../../web/explorer/charts/tally-points.js';

/** From 100% to 50% in ten blocks, which is 5% a block. */
const track = {
  decision_period: 10,
  min_approval: { type: 'LinearDecreasing', value: { length: 1e9, ceil: 1e9, floor: 5e8 } },
};

const drawn = (decidingSince, ...tallies) => drawnOn('LOCAL', decidingSince, ...tallies);

function drawnOn(clock, decidingSince, ...tallies) {
  const nodes = tallies.map(([blockNumber, share, needed, elapsed = null]) => ({
    blockNumber,
    elapsed,
    approval: share * 1e7,
    approvalThreshold: needed * 1e7,
  }));
  const proposal = { clock, decidingSince, community: { track }, standing: null, tallies: { nodes } };
  const points = tallyPoints(proposal, 'approval');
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

test("on the relay chain's clock, tallies are placed by how long the proposal had been deciding", () => {
  const beforeDeciding = [39_800_000, 0, null];
  const sharingARelayBlock = [
    [39_800_010, 5, 100, 0],
    [39_800_011, 10, 100, 0],
  ];
  expect(
    drawnOn('RELAY', 35_700_000, beforeDeciding, ...sharingARelayBlock, [39_800_019, 70, 85, 3]).slice(0, 5),
  ).toEqual([
    '35700000: 10 of 100',
    '35700001: 10 of 95',
    '35700002: 10 of 90',
    '35700003: 70 of 85',
    '35700004: - of 80',
  ]);
});

test('tallies that cannot be placed on that clock are drawn by block, with only the recorded thresholds', () => {
  expect(drawnOn('RELAY', 15, [20, 10, 100], [28, 70, 60])).toEqual(['20: 10 of 100', '28: 70 of 60']);
});
