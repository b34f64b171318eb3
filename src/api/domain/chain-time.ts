import { GraphQLInt, GraphQLObjectType } from 'graphql';
import { relayBlockAt } from '../request/clocks.js';
import type { Context } from '../request/context.js';
import { heightOf } from '../request/heights.js';
import type { MomentArguments } from '../request/heights.js';
import { MOMENT_ARGUMENTS, RELAY_BLOCK_DESCRIPTION } from '../schema/moment.js';
import type { Extension } from '../schema/registry.js';
import { DatetimeScalar } from '../schema/scalars.js';
import { required } from '../schema/value-types.js';
import { blockRead, estimateTime } from './block-time.js';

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
