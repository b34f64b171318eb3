import { type AccountId, type AssetId, variant } from '../runtime/values.js';
import type { Random } from './random.js';

export interface Cast {
  /** Issues the dollar, and tops up those who run low. */
  bank: AccountId;
  people: AccountId[];
}

export const DOLLAR: AssetId = variant('Sibling', { id: 1000, pallet: 50, index: 1984 });
export const CENT = 10_000n;
export const DOLLARS = 100n * CENT;

const PEOPLE = 36;

export function castOf(random: Random): Cast {
  return { bank: random.key(), people: Array.from({ length: PEOPLE }, () => random.key()) };
}

export const someoneBut = (random: Random, { people }: Cast, ...excluded: AccountId[]): AccountId =>
  random.pick(people.filter((person) => !excluded.includes(person)));
