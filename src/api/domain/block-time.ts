import { GraphQLInt, GraphQLObjectType } from 'graphql';
import type { Clock } from '../../model/entities.js';
import { BLOCK_TIMES_TABLE } from '../../model/tables.js';
import { RELAY_BLOCK_DESCRIPTION, relayBlockAt } from '../request/clocks.js';
import type { Context } from '../request/context.js';
import { type Height, heightOf, indexedRange, MOMENT_ARGUMENTS, type MomentArguments } from '../request/heights.js';
import type { Extension } from '../schema/registry.js';
import { DatetimeScalar } from '../schema/scalars.js';
import { required } from '../schema/value-types.js';
import type { Select } from '../sql/statement.js';

interface Moment {
  blockNumber: number;
}

const momentType = new GraphQLObjectType<Moment, Context>({
  name: 'Moment',
  description: "A block, and the chain's own time at it.",
  fields: {
    blockNumber: { type: required(GraphQLInt), description: 'The block that is read.' },
    time: {
      type: DatetimeScalar,
      description: "The block's time. Estimated for an empty block that Plaza indexed before it kept every block's.",
      resolve: ({ blockNumber }, _args, context) => estimateTime('LOCAL', blockNumber, blockNumber, context),
    },
    relayBlock: {
      type: GraphQLInt,
      description: RELAY_BLOCK_DESCRIPTION,
      resolve: ({ blockNumber }, _args, { reader }) => relayBlockAt(blockNumber, reader),
    },
  },
});

export const chainTimeFields: Extension = () => ({
  Query: {
    moment: {
      type: momentType,
      description: "The chain's present, which a countdown to an estimated time starts from. Or an earlier block.",
      args: MOMENT_ARGUMENTS,
      resolve: async (_root, args: MomentArguments, context): Promise<Moment> => ({
        blockNumber: await blockRead(await heightOf(args, context.snapshot), context),
      }),
    },
  },
});

/**
 * How many of the chain's own blocks a clock's pace is measured over. Long enough to even out stalls, and for the
 * local clock short enough to follow a change of block time. The relay chain's does not change.
 */
const MEASURED_BLOCKS: Record<Clock, number> = { LOCAL: 1000, RELAY: 20_000 };

/** Two readings of a clock, with their times. */
type Measurement = { first: number; firstTime: Date; last: number; lastTime: Date };

/** The number of the block that a row was read at. */
export async function blockRead(height: Height, { snapshot }: Context): Promise<number> {
  return height ?? (await indexedRange(snapshot)).height;
}

/** When a clock comes or came to `block`, going only by what was known at `height`. Null until it is seen to move. */
export async function estimateTime(
  clock: Clock,
  block: number,
  height: Height,
  context: Context,
): Promise<Date | null> {
  const { start_height: start, height: newest } = await indexedRange(context.snapshot);
  const known = height ?? newest;
  // Genesis has no time of its own.
  const read = context.reader.batched<Measurement>(['pace', clock], selectMeasurement(clock, Math.max(start, 1)));
  // With an id, reads at different heights share a statement.
  const [measured] = await read({ id: '', height: clock === 'LOCAL' ? Math.min(block, known) : known });
  return measured ? extrapolate(measured, block) : null;
}

function extrapolate({ first, firstTime, last, lastTime }: Measurement, block: number): Date | null {
  if (block === last) return lastTime;
  const milliseconds = lastTime.getTime() - firstTime.getTime();
  if (milliseconds <= 0 || last <= first) return null;
  const time = new Date(lastTime.getTime() + Math.round(((block - last) * milliseconds) / (last - first)));
  // A track can have a period so long that its end has no four-digit year.
  return time.getUTCFullYear() <= 9999 ? time : null;
}

/** Blocks that format 1 indexed leave gaps, so the measurement is the shortest that covers enough, or else all. */
function selectMeasurement(clock: Clock, start: number): Select {
  return {
    print(sql, { height }) {
      const lowest = sql.bind(start, 'integer');
      const latest = `SELECT least(last_block, ${height}) AS block, relay_block, timestamp FROM ${BLOCK_TIMES_TABLE}
        WHERE first_block <= ${height} ORDER BY first_block DESC LIMIT 1`;
      const from = `greatest(latest.block - ${MEASURED_BLOCKS[clock]}, ${lowest})`;
      const spanOfFrom = `SELECT coalesce(max(first_block), 0) FROM ${BLOCK_TIMES_TABLE} WHERE first_block <= ${from}`;
      const earliest = `SELECT greatest(first_block, least(last_block, ${from})) AS block, relay_block, timestamp
        FROM ${BLOCK_TIMES_TABLE}
        WHERE first_block BETWEEN (${spanOfFrom}) AND latest.block AND last_block >= ${lowest}
          ${clock === 'RELAY' ? 'AND relay_block IS NOT NULL' : ''}
        ORDER BY first_block LIMIT 1`;
      const reading = clock === 'RELAY' ? 'relay_block' : 'block';
      return `SELECT earliest.${reading} AS first, earliest.timestamp AS "firstTime",
          latest.${reading} AS last, latest.timestamp AS "lastTime"
        FROM (${latest}) latest CROSS JOIN LATERAL (${earliest}) earliest
        WHERE latest.block >= ${lowest} AND latest.${reading} IS NOT NULL`;
    },
  };
}
