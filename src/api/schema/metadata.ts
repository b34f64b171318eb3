import {
  GraphQLBoolean,
  type GraphQLFieldConfig,
  GraphQLInt,
  GraphQLList,
  GraphQLObjectType,
  type GraphQLScalarType,
  GraphQLString,
} from 'graphql';
import { plazaVersion } from '../../model/package-root.js';
import { type CheckpointRow, CURRENT_SCHEMA, isFormat1 } from '../../model/tables.js';
import { LARGEST_INT } from '../../model/types.js';
import {
  CURRENT_RUNTIME,
  indexWarnings,
  type RuntimeSupport,
  type Warning,
  WARNING_CODES,
} from '../../model/warnings.js';
import { RELAY_BLOCK_DESCRIPTION, relayBlockAt } from '../request/clocks.js';
import type { Context } from '../request/context.js';
import type { Snapshot } from '../sql/snapshot.js';
import { positionAt, printCursor } from '../subscriptions/cursor.js';
import { BigIntScalar, CursorScalar, DateScalar } from './scalars.js';
import { required } from './value-types.js';

type Checkpoint = Partial<CheckpointRow>;

const HEALTHY_MINUTES = 5;

export function metadataField(): GraphQLFieldConfig<unknown, Context, { chainId?: string | null }> {
  return {
    type: metadataType(),
    description: 'The indexed chain, and how far the index has come.',
    args: { chainId: { type: GraphQLString, description: "A genesis hash. Another chain's gives null." } },
    resolve: async (_root, { chainId }, { snapshot }): Promise<Checkpoint | null> => {
      const checkpoint = await snapshot.checkpoint();
      if (checkpoint && chainId && chainId.toLowerCase() !== checkpoint.genesis_hash) return null;
      return checkpoint ?? {};
    },
  };
}

function metadataType(): GraphQLObjectType {
  const version = plazaVersion();
  const tableEstimate = new GraphQLObjectType({
    name: 'TableEstimate',
    description: "A table's size, from PostgreSQL's statistics.",
    fields: {
      table: { type: GraphQLString, description: "The table's name." },
      estimate: { type: GraphQLInt, description: 'About how many rows it has.' },
    },
  });
  const warning = new GraphQLObjectType({
    name: '_Warning',
    description: 'A reason to doubt the index.',
    fields: {
      code: { type: required(GraphQLString), description: `One of ${WARNING_CODES.join(', ')}. More may be added.` },
      message: { type: required(GraphQLString), description: 'The cause and the remedy, for the operator.' },
    },
  });
  return new GraphQLObjectType<Checkpoint, Context>({
    name: '_Metadata',
    description: 'The state of the index. What comes from the indexer is null until its first commit.',
    fields: {
      lastProcessedHeight: stored('height', GraphQLInt, 'The block that this whole response shows the state at.'),
      relayBlock: {
        type: GraphQLInt,
        description: RELAY_BLOCK_DESCRIPTION,
        resolve: (checkpoint, _args, { reader }) =>
          isUpgraded(checkpoint) ? relayBlockAt(checkpoint.height, reader) : null,
      },
      finalizedHeight: stored(
        'finalized_height',
        GraphQLInt,
        'The last indexed block that is final. `finalized: true` reads at this block.',
      ),
      cursor: cursorAt('height', 'Subscribe after this to get every change that this response lacks.'),
      finalizedCursor: cursorAt('finalized_height', 'The same for fields and subscriptions with `finalized: true`.'),
      lastProcessedTimestamp: stored('updated_at', DateScalar, "When the indexer last committed. Not a block's time."),
      targetHeight: stored('target_height', GraphQLInt, 'The block that the indexer was heading for at that commit.'),
      startHeight: stored('start_height', GraphQLInt, 'The block that the index starts at.'),
      chain: stored('chain', GraphQLString, "The chain's name."),
      specName: stored('spec_name', GraphQLString, "The runtime's name."),
      genesisHash: stored('genesis_hash', GraphQLString, "The hash of the chain's first block."),
      unknownEvents: stored('unknown_events', GraphQLInt, 'How many events of recognised pallets had no mapping.'),
      warnings: {
        type: new GraphQLList(required(warning)),
        description: 'Why answers may be wrong or incomplete. Empty if nothing is known to be.',
        resolve: (checkpoint, _args, { snapshot }) =>
          isUpgraded(checkpoint) ? readWarnings(checkpoint, snapshot) : null,
      },
      indexerNodeVersion: stored('indexer_version', GraphQLString, 'The version of the Plaza that indexes.'),
      indexerHealthy: {
        type: GraphQLBoolean,
        description: `Whether the indexer committed in the last ${HEALTHY_MINUTES} minutes. It may still be catching up.`,
        resolve: ({ updated_at }) => updated_at && Date.now() - updated_at.getTime() < HEALTHY_MINUTES * 60_000,
      },
      queryNodeVersion: {
        type: GraphQLString,
        description: 'The version of the Plaza that answers.',
        resolve: () => version,
      },
      rowCountEstimate: {
        type: new GraphQLList(tableEstimate),
        description: 'About how many rows each entity has.',
        resolve: (_checkpoint, _args, { snapshot }) => readRowEstimates(snapshot),
      },
      dbSize: {
        type: BigIntScalar,
        description: "The database's size in bytes.",
        resolve: (_checkpoint, _args, { snapshot }) => readDatabaseSize(snapshot),
      },
    },
  });
}

const isCommitted = (checkpoint: Checkpoint): checkpoint is CheckpointRow => checkpoint.height !== undefined;

/** `plaza serve` does not migrate. */
const isUpgraded = (checkpoint: Checkpoint): checkpoint is CheckpointRow =>
  isCommitted(checkpoint) && !isFormat1(checkpoint);

function cursorAt(column: 'height' | 'finalized_height', description: string): GraphQLFieldConfig<Checkpoint, Context> {
  return {
    type: CursorScalar,
    description,
    resolve: async (checkpoint, _args, { snapshot }) => {
      if (!isCommitted(checkpoint)) return null;
      const position = await positionAt(checkpoint[column], checkpoint, snapshot);
      return printCursor(position);
    },
  };
}

function stored(
  column: keyof CheckpointRow,
  type: GraphQLScalarType,
  description: string,
): GraphQLFieldConfig<Checkpoint, Context> {
  return { type, description, resolve: (checkpoint) => checkpoint[column] };
}

interface TableEstimate {
  table: string;
  estimate: number;
}

async function readDatabaseSize(snapshot: Snapshot): Promise<string | undefined> {
  if (!(await snapshot.isMigrated())) return undefined;
  const text = 'SELECT pg_database_size(current_database()) AS bytes';
  const [row] = await snapshot.query<{ bytes: string }>(() => ({ text, values: [] }));
  return row?.bytes;
}

async function readRowEstimates(snapshot: Snapshot): Promise<TableEstimate[] | undefined> {
  if (!(await snapshot.isMigrated())) return undefined;
  // reltuples is -1 until a table is first analysed, and the running count of live rows is lost in a crash.
  const text = `SELECT relname AS table,
      least(greatest(reltuples::bigint, pg_stat_get_live_tuples(oid)), ${LARGEST_INT})::integer AS estimate
    FROM pg_class WHERE relnamespace = $1::regnamespace AND relkind = 'r' ORDER BY relname`;
  return snapshot.query<TableEstimate>(() => ({ text, values: [CURRENT_SCHEMA] }));
}

async function readWarnings(checkpoint: CheckpointRow, snapshot: Snapshot): Promise<Warning[]> {
  const [runtime] = await snapshot.query<RuntimeSupport>(() => ({ text: CURRENT_RUNTIME, values: [] }));
  return indexWarnings(checkpoint, runtime);
}
