import { GraphQLBoolean, type GraphQLFieldConfig, GraphQLInt, type GraphQLLeafType, GraphQLObjectType } from 'graphql';
import { LARGEST_INT } from '../../model/types.js';
import type { Context } from '../request/context.js';
import type { Extension, Registry } from '../schema/registry.js';
import { BigFloatScalar, DatetimeScalar } from '../schema/scalars.js';
import { fieldType, required } from '../schema/value-types.js';
import { estimateTime } from './block-time.js';
import { type ProposalStanding, STANDING_NEEDS, standingOf } from './standing.js';

type Field = GraphQLFieldConfig<ProposalStanding, Context>;
type FutureBlock = 'deadlineBlock' | 'expectedEndBlock';

export const proposalFields: Extension = (registry) => ({
  Proposal: {
    standing: {
      type: standingType(registry),
      description: 'How it stands at the block that is read. Null once it has ended: latestTally then has its result.',
      extensions: { needs: STANDING_NEEDS },
      resolve: (row, _args, context) => standingOf(row, registry.catalog, context),
    },
  },
});

function standingType(registry: Registry): GraphQLObjectType {
  const { catalog } = registry;
  const enumOf = (entity: string, field: string): GraphQLLeafType =>
    fieldType(registry, catalog.field(catalog.entity(entity), field));
  return new GraphQLObjectType<ProposalStanding, Context>({
    name: 'ProposalStanding',
    description:
      "An open proposal's tally against the electorate and the curves of one block. Ratios are parts per billion. " +
      'Thresholds and endings are null before deciding starts, with no track, and where the index does not have the relay number.',
    fields: {
      blockNumber: { type: required(GraphQLInt), description: 'The block that this holds for.' },
      electorate: {
        type: BigFloatScalar,
        description:
          "The chain's total of members or ranks, or a supply capped at 2^32 - 1. Null if it is not indexed.",
      },
      approval: { type: required(GraphQLInt), description: 'Ayes as a share of ayes and nays.' },
      support: { type: GraphQLInt, description: 'Bare ayes as a share of the electorate.' },
      approvalThreshold: { type: GraphQLInt, description: 'The approval that the track asks for at this block.' },
      supportThreshold: { type: GraphQLInt, description: 'The support that the track asks for at this block.' },
      passing: { type: GraphQLBoolean, description: 'Whether both ratios meet their thresholds.' },
      clock: {
        type: enumOf('Proposal', 'clock'),
        description: 'Whose blocks elapsed, deadlineBlock and expectedEndBlock count. Null before deciding starts.',
      },
      elapsed: { type: GraphQLInt, description: 'How many blocks it has been deciding for.' },
      deadlineBlock: block('deadlineBlock', 'When the decision period ends. A confirmation may run past it.'),
      estimatedDeadlineAt: timeOf('deadlineBlock'),
      expectedOutcome: {
        type: enumOf('Proposal', 'status'),
        description: 'APPROVED or REJECTED: how it ends if the tally and the electorate stay as they are.',
      },
      expectedEndBlock: block(
        'expectedEndBlock',
        'When it ends if the tally and the electorate stay as they are. Null if the chain has let the deadline pass.',
      ),
      estimatedEndAt: timeOf('expectedEndBlock'),
    },
  });
}

/** A community sets its own periods, and one that no Int holds must not fail a list of all proposals. */
function block(name: FutureBlock, description: string): Field {
  return {
    type: GraphQLInt,
    description: `${description} Null beyond 2^31 - 1.`,
    resolve: ({ [name]: number = Infinity }) => (number <= LARGEST_INT ? number : null),
  };
}

function timeOf(name: FutureBlock): Field {
  return {
    type: DatetimeScalar,
    description: `The time of ${name}, estimated from the measured pace of its clock.`,
    resolve: ({ [name]: number, clock, blockNumber }, _args, context) =>
      number === undefined || !clock ? null : estimateTime(clock, number, blockNumber, context),
  };
}
