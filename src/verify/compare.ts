import type { Row } from './rows.js';
import type { Sides } from './shares.js';

/** With no field, one side lacks the whole row, and is null. */
export interface RowDifference {
  key: string;
  field?: string;
  chain: string | null;
  index: string | null;
}

export interface Counts {
  onChain: number;
  inIndex: number;
}

/** Gives every difference, in both directions, and adds to the counts. Only the index's side is held in memory. */
export async function* compare({ chain, index }: Sides, counts: Counts): AsyncGenerator<RowDifference> {
  const indexed = new Map<string, Row>();
  for await (const row of index) {
    counts.inIndex++;
    if (indexed.has(row.key)) yield onlyInIndex(row);
    else indexed.set(row.key, row);
  }
  const unmatched = new Set(indexed.values());
  for await (const expected of chain) {
    const row = indexed.get(expected.key);
    if (row) yield* fieldDifferences(expected, row);
    if (expected.isSupplement || (expected.isOptional && !row)) continue;
    counts.onChain++;
    if (!row || !unmatched.delete(row)) yield { key: expected.key, chain: 'present', index: null };
  }
  for (const row of unmatched) yield onlyInIndex(row);
}

function onlyInIndex({ key, fields }: Row): RowDifference {
  return { key, chain: null, index: `row ${String(fields.id)}` };
}

function* fieldDifferences({ key, fields }: Row, row: Row): Generator<RowDifference> {
  for (const [field, expected] of Object.entries(fields)) {
    const index = row.fields[field] as string | null | undefined;
    if (index === undefined) throw new Error(`the index has no field ${field} to compare for ${key}`);
    if (Array.isArray(expected) ? expected.includes(index) : expected === index) continue;
    yield { key, field, chain: shown(expected), index };
  }
}

function shown(expected: Row['fields'][string]): string | null {
  if (!Array.isArray(expected)) return expected;
  return expected.length === 1 ? (expected[0] ?? null) : expected.map(String).join(' or ');
}
