import { padded, utf8 } from '../bytes.js';
import type { Curve, DecisionMethod, Track } from '../pallets/communities.js';
import { BILLION } from '../pallets/tally.js';
import { type AccountId, variant } from '../runtime/values.js';
import { DAYS, UNIT } from '../shapes/constants.js';

export interface Charter {
  id: number;
  name: string;
  /** None means one vote for each membership. */
  method?: DecisionMethod;
  /** The asset that it votes in. */
  token?: { name: string; symbol: string };
  /** What its proposals are about. */
  causes: string[];
  /** What it sells through Listings and Orders. */
  goods?: string[];
}

export interface Community extends Charter {
  admin: AccountId;
}

export const CHARTERS: Charter[] = [
  {
    id: 101,
    name: 'Harbour Food Co-op',
    causes: ['a second cold room', 'the cargo bike repair', 'winter seed stock', 'a Sunday market stall'],
    goods: ['Vegetable box', 'Sourdough subscription', 'Olive oil, 5 litres', 'Harvest dinner seat', 'Honey crate'],
  },
  {
    id: 102,
    name: 'Makers Guild',
    method: variant('Rank'),
    causes: ['a laser cutter lens', 'dust extraction', 'the welding course', 'a tool library shelf'],
  },
  {
    id: 103,
    name: 'Open Maps Fund',
    method: variant('NativeToken'),
    causes: ['the footpath survey', 'a tile server', 'step-free route data', 'a mapping weekend'],
  },
  {
    id: 104,
    name: 'Río Claro Solar',
    method: variant('CommunityAsset', [variant('Here', 1), 100n]),
    token: { name: 'Río Claro Share', symbol: 'SOL-RC' },
    causes: ['panels on the school roof', 'a battery bank', 'the inverter service', 'smart meters'],
  },
];

const falling = (fromPercent: number, toPercent: number): Curve =>
  variant('LinearDecreasing', {
    length: BILLION,
    ceil: fromPercent * (BILLION / 100),
    floor: toPercent * (BILLION / 100),
  });

export const trackFor = ({ name }: Charter): Track => ({
  name: padded(25, utf8(name)),
  max_deciding: 10,
  decision_deposit: 2n * UNIT,
  prepare_period: 3,
  decision_period: 3 * DAYS,
  confirm_period: 8,
  min_enactment_period: 2,
  min_approval: falling(100, 50),
  min_support: falling(50, 0),
});
