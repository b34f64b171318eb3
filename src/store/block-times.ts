import type pg from 'pg';
import { copy } from './copy.js';

/** Consecutive blocks that show the same times. On Kreivo, three to twelve do. */
export interface TimeSpan {
  height: number;
  /** Absent for a single block. */
  lastHeight?: number;
  timestamp: number;
  relayBlock: number | null;
}

/** Joins the spans that continue each other, so that they share a row. */
export function writeBlockTimes(client: pg.Client, table: string, spans: TimeSpan[]): Promise<void> {
  const joined: Required<TimeSpan>[] = [];
  for (const { height, lastHeight = height, timestamp, relayBlock } of spans) {
    const previous = joined.at(-1);
    const isSame = previous?.timestamp === timestamp && previous.relayBlock === relayBlock;
    if (isSame && previous.lastHeight === height - 1) previous.lastHeight = lastHeight;
    else joined.push({ height, lastHeight, timestamp, relayBlock });
  }
  return copy(client, `${table} (first_block, last_block, timestamp, relay_block)`, joined, spanLine);
}

export async function deleteTimesAfter(client: pg.Client, table: string, height: number): Promise<void> {
  await client.query(`DELETE FROM ${table} WHERE first_block > $1`, [height]);
  const shortenNewest = `UPDATE ${table} SET last_block = $1
    WHERE first_block = (SELECT max(first_block) FROM ${table}) AND last_block > $1`;
  await client.query(shortenNewest, [height]);
}

function spanLine({ height, lastHeight, timestamp, relayBlock }: Required<TimeSpan>): string {
  return `${height}\t${lastHeight}\t${new Date(timestamp).toISOString()}\t${relayBlock ?? '\\N'}\n`;
}
