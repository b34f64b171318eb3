import type { Clock } from '../../model/entities.js';
import { BLOCK_TIMES_TABLE } from '../../model/tables.js';
import type { Select } from '../sql/statement.js';
import type { Reader } from './reader.js';

/** What the chain's clocks showed at the end of a block. Null where the index did not keep it. */
export type BlockClocks = { timestamp: Date | null; relayBlock: number | null };

/** Where a clock stands at the end of a block. Null where the index does not have the relay chain's number. */
export interface ClockReading {
  now: number | null;
  /** What it showed to the block's scheduler, which has run all the tasks due by then that it had room for. */
  scheduled: number | null;
}

export const RELAY_BLOCK_DESCRIPTION =
  "The relay chain's number at the block, which is what the RELAY clock shows. Null where the index does not have it.";

const SELECT_CLOCKS: Select = {
  print: (_sql, { height }) => `SELECT timestamp, relay_block AS "relayBlock"
    FROM (SELECT * FROM ${BLOCK_TIMES_TABLE} WHERE first_block <= ${height} ORDER BY first_block DESC LIMIT 1) span
    WHERE last_block >= ${height}`,
};

export async function clocksAt(block: number, reader: Reader): Promise<BlockClocks> {
  // With an id, reads of different blocks share a statement.
  const [found] = await reader.batched<BlockClocks>(['clocks'], SELECT_CLOCKS)({ id: '', height: block });
  return { timestamp: found?.timestamp ?? null, relayBlock: found?.relayBlock ?? null };
}

export async function relayBlockAt(block: number, reader: Reader): Promise<number | null> {
  return (await clocksAt(block, reader)).relayBlock;
}

export async function readClock(clock: Clock, block: number, reader: Reader): Promise<ClockReading> {
  if (clock === 'LOCAL') return { now: block, scheduled: block };
  // The scheduler runs before the inherent that brings the block's relay parent.
  const [now, scheduled] = await Promise.all([relayBlockAt(block, reader), relayBlockAt(block - 1, reader)]);
  return { now, scheduled };
}
