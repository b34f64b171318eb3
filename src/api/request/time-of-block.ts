import { FEED_TABLE } from '../../model/tables.js';
import type { Select } from '../sql/select.js';
import type { Reader } from './reader.js';

const SELECT_TIME: Select = {
  print: (_sql, { height }) => `SELECT timestamp FROM ${FEED_TABLE} WHERE block_number = ${height}`,
};

/** The feed has every block that changed something. */
export async function timeOfBlock(block: number, reader: Reader): Promise<Date | null> {
  // With an id, reads of different blocks share a statement.
  const [found] = await reader.batched<{ timestamp: Date }>(['time of block'], SELECT_TIME)({ id: '', height: block });
  return found?.timestamp ?? null;
}
