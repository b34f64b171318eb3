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

/**
 * Splits both sides by the hash of their keys, through temporary files, and gives one share at a time.
 * Storage comes in the order of hashed keys, which no query can sort by, so the two streams cannot simply be merged.
 */
export async function* inShares(sides: Sides, count: number): AsyncGenerator<Sides> {
  if (count <= 1) {
    yield sides;
    return;
  }
  const folder = await mkdtemp(join(tmpdir(), 'plaza-verify-'));
  try {
    const files = (side: string): string[] => Array.from({ length: count }, (_, i) => join(folder, `${side}-${i}`));
    const [index, chain] = [files('index'), files('chain')];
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
    waiting[createHash('sha256').update(row.key).digest().readUInt32LE() % files.length]?.push(`${lineOf(row)}\n`);
    if (++count % ROWS_PER_WRITE === 0) await write();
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
