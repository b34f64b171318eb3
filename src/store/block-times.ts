import type pg from 'pg';
import { copy } from './copy.js';

export interface BlockTime {
  height: number;
  timestamp: number;
  relayBlock: number | null;
}

interface Span extends BlockTime {
  lastHeight: number;
}

/** Consecutive blocks that show the same times share a row. On Kreivo, three to twelve do. */
export function writeBlockTimes(client: pg.Client, table: string, times: BlockTime[]): Promise<void> {
  const spans: Span[] = [];
  for (const { height, timestamp, relayBlock } of times) {
    const span = spans.at(-1);
    const isSame = span?.timestamp === timestamp && span.relayBlock === relayBlock;
    if (isSame && span.lastHeight === height - 1) span.lastHeight = height;
    else spans.push({ height, lastHeight: height, timestamp, relayBlock });
  }
  return copy(client, `${table} (first_block, last_block, timestamp, relay_block)`, spans, spanLine);
}

export async function forgetTimesAfter(client: pg.Client, table: string, height: number): Promise<void> {
  await client.query(`DELETE FROM ${table} WHERE first_block > $1`, [height]);
  const newest = `SELECT max(first_block) FROM ${table}`;
  await client.query(`UPDATE ${table} SET last_block = $1 WHERE first_block = (${newest}) AND last_block > $1`, [
    height,
  ]);
}

function spanLine({ height, lastHeight, timestamp, relayBlock }: Span): string {
  return `${height}\t${lastHeight}\t${new Date(timestamp).toISOString()}\t${relayBlock ?? '\\N'}\n`;
}
