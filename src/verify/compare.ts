import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { appendFile, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Row } from './rows.js';

const ROWS_PER_WRITE = 10_000;

export interface Sides {
  chain: AsyncIterable<Row>;
  index: AsyncIterable<Row>;
}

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

/**
 * Splits both sides by the hash of their keys, through temporary files, and gives one partition at a time.
 * Storage comes in the order of hashed keys, which no query can sort by, so the two streams cannot simply be merged.
 */
export async function* inPartitions(sides: Sides, count: number): AsyncGenerator<Sides> {
  if (count <= 1) {
    yield sides;
    return;
  }
  const folder = await mkdtemp(join(tmpdir(), 'plaza-verify-'));
  try {
    const files = (side: string): string[] => Array.from({ length: count }, (_, i) => join(folder, `${side}-${i}`));
    const index = files('index');
    const chain = files('chain');
    await spread(sides.index, index);
    await spread(sides.chain, chain);
    for (const [i, file] of index.entries()) yield { index: readRows(file), chain: readRows(chain[i] as string) };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function spread(rows: AsyncIterable<Row>, files: string[]): Promise<void> {
  const waiting = files.map((): string[] => []);
  const write = async (): Promise<void> => {
    for (const [i, file] of files.entries()) await appendFile(file, waiting[i]?.splice(0).join('') ?? '');
  };
  let count = 0;
  for await (const row of rows) {
    const hash = createHash('sha256').update(row.key).digest().readUInt32LE();
    waiting[hash % files.length]?.push(`${lineOf(row)}\n`);
    count++;
    if (count % ROWS_PER_WRITE === 0) await write();
  }
  await write();
}

/** JSON leaves these two as they are, and a line reader may break at them. */
function lineOf(row: Row): string {
  return JSON.stringify(row).replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029');
}

async function* readRows(file: string): AsyncGenerator<Row> {
  const input = createReadStream(file);
  try {
    for await (const line of createInterface({ input })) yield JSON.parse(line) as Row;
  } finally {
    input.destroy();
  }
}
