import { GraphQLBoolean, GraphQLString } from 'graphql';
import type { GraphQLFieldConfigArgumentMap } from 'graphql';

export const MOMENT_ARGUMENTS: GraphQLFieldConfigArgumentMap = {
  blockHeight: { type: GraphQLString, description: 'Read this field, and all below it, as of this block.' },
  timestamp: { type: GraphQLString, description: 'The same, as of a time: ISO 8601, or milliseconds since 1970.' },
  finalized: { type: GraphQLBoolean, description: 'The same, as of the last final block, which no fork undoes.' },
};

export const RELAY_BLOCK_DESCRIPTION =
  "The relay chain's number at the block, which is what the RELAY clock shows. Null where the index does not have it.";
