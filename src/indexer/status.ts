import type pg from 'pg';
import type { ChainNode } from '../chain/node.js';
import { type CheckpointRow, CURRENT_SCHEMA, HAS_WRITER } from '../model/tables.js';
import type { Warning } from '../model/warnings.js';
import { connect } from '../store/connection.js';
import { readCheckpoint } from '../store/database.js';
import { readWarnings } from '../store/warnings.js';

export interface UnknownEvents {
  pallet: string;
  name: string;
  count: number;
  firstBlock: number;
  lastBlock: number;
}

export interface IndexStatus {
  chain: string;
  genesisHash: string;
  startHeight: number;
  height: number;
  /** The last indexed block that is final. Only under `--follow best` is it below `height`. */
  indexedFinalizedHeight: number;
  /** Where the indexer was heading at its last commit. */
  targetHeight: number;
  /** The node's. Null without a node. */
  finalizedHeight: number | null;
  /** Behind the node's finalized block or, without a node, behind the target. */
  lagBlocks: number;
  lastCommitAt: Date;
  secondsSinceCommit: number;
  /** Null on a replica, which cannot see the primary's locks. */
  isIndexing: boolean | null;
  /** Those of the newest indexed runtime, and earlier ones that have had an event. */
  pallets: { name: string; events: number }[];
  unknownEvents: UnknownEvents[];
  warnings: Warning[];
}

const EVENT_COUNTS = `
  SELECT pallet, name, known, count(*)::float8 AS count, min(block_number) AS "firstBlock", max(block_number) AS "lastBlock"
  FROM ${CURRENT_SCHEMA}.activities GROUP BY pallet, name, known ORDER BY pallet COLLATE "C", name COLLATE "C"`;

/** Reads a database that has a checkpoint, in one snapshot. The node, if any, must be of the same chain. */
export async function readStatus(databaseUrl: string, node?: ChainNode): Promise<IndexStatus> {
  const client = await connect(databaseUrl);
  const { checkpoint, counts, warnings, isIndexing, readAt } = await readIndex(client).finally(() => client.end());
  const head = await node?.finalizedHead();

  const events = new Map((checkpoint.recognised ?? []).map((name) => [name, 0]));
  for (const { pallet, count } of counts) events.set(pallet, (events.get(pallet) ?? 0) + count);
  return {
    chain: checkpoint.chain,
    genesisHash: checkpoint.genesis_hash,
    startHeight: checkpoint.start_height,
    height: checkpoint.height,
    indexedFinalizedHeight: checkpoint.finalized_height,
    targetHeight: checkpoint.target_height,
    finalizedHeight: head?.height ?? null,
    lagBlocks: Math.max((head?.height ?? checkpoint.target_height) - checkpoint.height, 0),
    lastCommitAt: checkpoint.updated_at,
    secondsSinceCommit: Math.max(Math.round((readAt - checkpoint.updated_at.getTime()) / 1000), 0),
    isIndexing,
    pallets: [...events.keys()].sort().map((name) => ({ name, events: events.get(name) ?? 0 })),
    unknownEvents: counts.flatMap(({ known, ...events }) => (known ? [] : [events])),
    warnings,
  };
}

interface Index {
  checkpoint: CheckpointRow;
  counts: (UnknownEvents & { known: boolean })[];
  warnings: Warning[];
  isIndexing: boolean | null;
  readAt: number;
}

async function readIndex(client: pg.Client): Promise<Index> {
  await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
  const checkpoint = await readCheckpoint(client);
  if (!checkpoint) throw new Error('The database has no checkpoint.');
  const readAt = Date.now();
  const isIndexing =
    (await client.query<{ held: boolean | null }>(`SELECT ${HAS_WRITER} AS held`)).rows[0]?.held ?? null;
  const { rows: counts } = await client.query<Index['counts'][number]>(EVENT_COUNTS);
  const warnings = await readWarnings(client, checkpoint);
  return { checkpoint, counts, warnings, isIndexing, readAt };
}
