import { readFileSync } from 'node:fs';
import { buildSchema } from 'graphql';
import { expect, test } from 'vitest';
import { CONTRACT_FILE, breakingChanges, contractOf } from '../../scripts/api-contract.js';
import { buildApiSchema } from '../../src/api/schema/build.js';
import { model } from './rows.js';

const [saved, current] = [readFileSync(CONTRACT_FILE, 'utf8'), contractOf(buildApiSchema(model))];

test(`the API breaks no client of ${CONTRACT_FILE}`, () => {
  expect(breakingChanges(saved, current)).toEqual([]);
});

test(`${CONTRACT_FILE} is up to date`, () => {
  // Comparing the texts themselves would print half a megabyte.
  expect(saved === current, 'Run `npm run api:save`').toBe(true);
});

test.each([
  ['count(first: Int = 1): Int! more: Int', 0],
  ['"Reworded." count(first: Int = 1, last: Int): Int!', 0],
  ['total(first: Int = 1): Int!', 1],
  ['count(first: Int = 1): Int', 1],
  ['count(first: Int = 2): Int!', 1],
  ['count(first: Int = 1, last: Int!): Int!', 1],
])('a change to `%s` breaks %i things', (fields, count) => {
  const contract = (text: string) => contractOf(buildSchema(`type Query { ${text} }`));
  expect(breakingChanges(contract('count(first: Int = 1): Int!'), contract(fields))).toHaveLength(count);
});
