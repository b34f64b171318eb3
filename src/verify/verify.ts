import { migrationsPallet } from '../chain/migrations.js';
import type { ChainNode } from '../chain/node.js';
import { KeyError } from '../chain/runtime/key-part.js';
import { loadRuntime } from '../chain/runtime/load.js';
import { checkSameChain } from '../chain/same-chain.js';
import type { Variant } from '../chain/values.js';
import type { CheckpointRow } from '../model/tables.js';
import { UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import { inspectDatabase } from '../store/database.js';
import { ChainState } from './chain-state.js';
import { compare, type Counts, inPartitions, type RowDifference } from './compare.js';
import { planCoverage } from './coverage.js';
import { IndexSnapshot } from './index-snapshot.js';
import { describePallets } from './pallets/all.js';
import { type Row, toRow } from './rows.js';
import type { Source } from './sources.js';

const MAX_DIFFERENCES = 20;
const ROWS_IN_MEMORY = 20_000;

export interface VerifyOptions {
  node: ChainNode;
  databaseUrl: string;
  logger: Logger;
  signal: AbortSignal;
  /** How many differences the report lists. All are counted. */
  maxDifferences?: number;
  /** About how many of an entity's rows are held at once. */
  rowsInMemory?: number;
}

export interface VerifyReport {
  height: number;
  entities: ({ entity: string; differences: number } & Counts)[];
  differences: ({ entity: string } & RowDifference)[];
  /** Pallets with rows in the index that storage was not compared with. Rows that name no pallet go by their entity. */
  unchecked: string[];
  /** Pallets of the chain that an index limited to others has no rows of. */
  leftOut: string[];
}

/** Compares the index with the chain's storage at the indexed block. Writes nothing to the database. */
export async function verifyIndex(options: VerifyOptions): Promise<VerifyReport> {
  await inspectDatabase(options.databaseUrl);
  const index = await IndexSnapshot.open(options.databaseUrl);
  try {
    return await verifySnapshot(index, options);
  } catch (error) {
    if (!(error instanceof KeyError)) throw error;
    throw new UserError(
      `Cannot verify, because the runtime's storage has a shape that Plaza does not know: ${error.message}.\n` +
        'Look for a newer Plaza.',
      { cause: error },
    );
  } finally {
    await index.close();
  }
}

async function verifySnapshot(index: IndexSnapshot, options: VerifyOptions): Promise<VerifyReport> {
  const { node, logger, signal, maxDifferences = MAX_DIFFERENCES, rowsInMemory = ROWS_IN_MEMORY } = options;
  const checkpoint = await index.checkpoint();
  if (!checkpoint) {
    throw new UserError(
      'The database holds no index, so there is nothing to verify.\n' +
        'Run plaza index first, or give the --data-dir or --database-url that it used.',
    );
  }
  const { height } = checkpoint;
  const state = await stateAt(node, checkpoint);
  await refuseDuringMigration(state);
  const { pallets, entities, unchecked, leftOut } = await planCoverage(
    index,
    describePallets(state.runtime),
    checkpoint.pallets,
  );
  logger.info('Comparing the index with storage', { block: height, pallets: pallets.join(', ') });
  if (leftOut.length > 0) logger.info('The index leaves these pallets out', { pallets: leftOut.join(', ') });

  const report: VerifyReport = { height, entities: [], differences: [], unchecked, leftOut };
  for (const { entity, sources, indexRows } of entities) {
    const totals = { entity, onChain: 0, inIndex: 0, differences: 0 };
    const sides = { chain: chainRows(state, sources, signal), index: index.rows(entity, pallets) };
    for await (const partition of inPartitions(sides, Math.ceil(indexRows / rowsInMemory))) {
      signal.throwIfAborted();
      for await (const difference of compare(partition, totals)) {
        totals.differences++;
        if (report.differences.length < maxDifferences) report.differences.push({ entity, ...difference });
      }
    }
    report.entities.push(totals);
  }
  return report;
}

async function* chainRows(state: ChainState, sources: Source[], signal: AbortSignal): AsyncGenerator<Row> {
  for (const source of sources) {
    for await (const expected of source.rows(state)) {
      signal.throwIfAborted();
      yield toRow(expected, source.isSupplement ?? false);
    }
  }
}

async function stateAt(node: ChainNode, checkpoint: CheckpointRow): Promise<ChainState> {
  const { height, hash, finalized_height } = checkpoint;
  checkSameChain(node, checkpoint);
  const [parent, block] = await Promise.all([node.blockId(Math.max(height - 1, 0)), node.blockId(height)]);
  if (block.hash !== hash) {
    throw new UserError(
      `Block ${height} is ${hash} in the database but ${block.hash} on ${node.endpoint}.\n` +
        (finalized_height < height
          ? 'That block is not final: let the indexer follow the fork, then verify again.'
          : 'If the chain was reset, index it anew; otherwise use another endpoint.'),
    );
  }
  // A block's state has the layout of the runtime that executed it, which is its parent's.
  return new ChainState(node, block, parent, await loadRuntime(node, parent));
}

/** Until a multi-block migration reaches an entry, it has its old form under the new metadata, and would read as absent. */
async function refuseDuringMigration(state: ChainState): Promise<void> {
  const pallet = migrationsPallet(state.runtime);
  const cursor = await state.get<Variant>(pallet, 'Cursor');
  if (!cursor) return;
  const remedy =
    cursor.type === 'Stuck'
      ? "The migration has failed. Verify again once the chain's governance has mended it, and that block is indexed."
      : `Let the indexer pass the event ${pallet?.name}.UpgradeCompleted, then verify again.`;
  throw new UserError(
    `Block ${state.block.height} is in the middle of a multi-block migration, ` +
      `so its storage is between two forms and cannot be compared.\n${remedy}`,
  );
}
