import type { MigrationInterface, QueryRunner } from 'typeorm';

const STATEMENTS = [
  `ALTER TABLE plaza_internal.checkpoint
    ADD finalized_height integer, ADD generation integer NOT NULL DEFAULT 0, ADD node_seen_at timestamptz`,
  // Until now, only finalized blocks were indexed.
  'UPDATE plaza_internal.checkpoint SET finalized_height = height',
  'ALTER TABLE plaza_internal.checkpoint ALTER finalized_height SET NOT NULL',
  'CREATE TABLE plaza_internal.recent_blocks (block_number integer PRIMARY KEY, hash text NOT NULL)',
  `CREATE TABLE plaza_internal.abandoned_blocks (
    hash text PRIMARY KEY, block_number integer NOT NULL, reverted_to integer NOT NULL)`,
  'CREATE INDEX abandoned_blocks_by_reverted_to ON plaza_internal.abandoned_blocks (reverted_to)',
];

export class Forks1797876000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const statement of STATEMENTS) await runner.query(statement);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
