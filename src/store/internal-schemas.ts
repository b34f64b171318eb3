import { EntitySchema } from 'typeorm/entity-schema/EntitySchema.js';
import { INTERNAL_SCHEMA } from '../model/tables.js';

const checkpoint = new EntitySchema<object>({
  name: 'checkpoint',
  schema: INTERNAL_SCHEMA,
  columns: {
    genesis_hash: { type: 'text', primary: true },
    chain: { type: 'text' },
    spec_name: { type: 'text' },
    pallets: { type: 'text', array: true, nullable: true },
    recognised: { type: 'text', array: true, nullable: true },
    start_height: { type: 'integer' },
    height: { type: 'integer' },
    hash: { type: 'text' },
    target_height: { type: 'integer' },
    unknown_events: { type: 'integer' },
    indexer_version: { type: 'text' },
    updated_at: { type: 'timestamptz' },
    finalized_height: { type: 'integer' },
    generation: { type: 'integer', default: 0 },
    node_seen_at: { type: 'timestamptz', nullable: true },
    library_mappings: { type: 'text', array: true, nullable: true },
    reindex_reason: { type: 'text', nullable: true },
    rescan_from: { type: 'integer', nullable: true },
  },
});

const feed = new EntitySchema<object>({
  name: 'feed',
  schema: INTERNAL_SCHEMA,
  columns: {
    block_number: { type: 'integer', primary: true },
    hash: { type: 'text' },
    timestamp: { type: 'timestamptz' },
    changes: { type: 'json' },
    part: { type: 'integer', primary: true, default: 0 },
  },
});

const blockTimes = new EntitySchema<object>({
  name: 'block_times',
  schema: INTERNAL_SCHEMA,
  columns: {
    first_block: { type: 'integer', primary: true },
    last_block: { type: 'integer' },
    timestamp: { type: 'timestamptz' },
    relay_block: { type: 'integer', nullable: true },
  },
  indices: [{ name: 'block_times_by_timestamp', columns: ['timestamp', 'first_block'] }],
});

const recentBlocks = new EntitySchema<object>({
  name: 'recent_blocks',
  schema: INTERNAL_SCHEMA,
  columns: { block_number: { type: 'integer', primary: true }, hash: { type: 'text' } },
});

const abandonedBlocks = new EntitySchema<object>({
  name: 'abandoned_blocks',
  schema: INTERNAL_SCHEMA,
  columns: {
    hash: { type: 'text', primary: true },
    block_number: { type: 'integer' },
    reverted_to: { type: 'integer' },
  },
  indices: [{ name: 'abandoned_blocks_by_reverted_to', columns: ['reverted_to'] }],
});

const blockCache = new EntitySchema<object>({
  name: 'kept_blocks',
  schema: INTERNAL_SCHEMA,
  columns: {
    block_number: { type: 'integer', primary: true },
    hash: { type: 'text' },
    answers: { type: 'bytea' },
    part: { type: 'integer', primary: true, default: 0 },
  },
});

const deferredIndexes = new EntitySchema<object>({
  name: 'late_indexes',
  schema: INTERNAL_SCHEMA,
  columns: { name: { type: 'text', primary: true }, definition: { type: 'text' } },
});

/** TypeORM's entities for the tables that schema.graphql does not describe. */
export const INTERNAL_TABLES: EntitySchema[] = [
  checkpoint,
  feed,
  blockTimes,
  recentBlocks,
  abandonedBlocks,
  blockCache,
  deferredIndexes,
];
