import { FEED_TABLE } from '../../model/tables.js';
import type { Context } from '../request/context.js';
import { indexedRange } from '../request/heights.js';
import type { Height } from '../request/heights.js';
import type { Select } from '../sql/select.js';

/** Long enough to even out stalls, and short enough to follow a change of the chain's block time. */
const MEASURED_BLOCKS = 1000;

type Span = { firstBlock: number; firstTime: Date; lastBlock: number; lastTime: Date };

/** The number of the block that a row was read at. */
export async function blockRead(height: Height, { snapshot }: Context): Promise<number> {
  return height ?? (await indexedRange(snapshot)).height;
}

/** When `block` comes or came, going only by what was known at `height`. Null until time is seen to pass. */
export async function estimateTime(block: number, height: Height, context: Context): Promise<Date | null> {
  const { start_height: start, height: newest } = await indexedRange(context.snapshot);
  // Genesis has no time of its own.
  const read = context.reader.batched<Span>(['block time'], selectSpan(Math.max(start, 1)));
  // With an id, reads at different heights share a statement.
  const [span] = await read({ id: '', height: Math.min(block, height ?? newest) });
  if (!span) return null;
  const [first, last] = [span.firstTime.getTime(), span.lastTime.getTime()];
  if (block === span.lastBlock) return span.lastTime;
  if (last <= first) return null;
  const time = new Date(
    last + Math.round(((block - span.lastBlock) * (last - first)) / (span.lastBlock - span.firstBlock)),
  );
  // A track can have a period so long that its end has no four-digit year.
  return time.getUTCFullYear() <= 9999 ? time : null;
}

/** The feed has only blocks that changed something, so the span is the shortest that covers enough, or else all. */
function selectSpan(start: number): Select {
  return {
    print(sql, { height }) {
      const blocks = `SELECT block_number, timestamp FROM ${FEED_TABLE} WHERE block_number >= ${sql.bind(start, 'integer')}`;
      return `SELECT first.block_number AS "firstBlock", first.timestamp AS "firstTime",
          last.block_number AS "lastBlock", last.timestamp AS "lastTime"
        FROM (${blocks} AND block_number <= ${height} ORDER BY block_number DESC LIMIT 1) last
        CROSS JOIN LATERAL (
          (${blocks} AND block_number <= last.block_number - ${MEASURED_BLOCKS} ORDER BY block_number DESC LIMIT 1)
          UNION ALL (${blocks} ORDER BY block_number LIMIT 1)
          ORDER BY block_number DESC LIMIT 1
        ) first`;
    },
  };
}
