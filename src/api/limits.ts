/** What one request may ask for. docs/queries.md lists these. */
export const LIMITS = {
  defaultPage: 100,
  page: 1000,
  bodyBytes: 100_000,
  batchLength: 10,
  tokens: 2000,
  depth: 20,
  selections: 1000,
  rows: 50_000,
  values: 100_000,
  characters: 32_000_000,
  seconds: 10,
} as const;
