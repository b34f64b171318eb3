import type { MigrationInterface, QueryRunner } from 'typeorm';

const STATEMENTS = [
  `CREATE TABLE plaza_internal.kept_blocks (
    block_number integer PRIMARY KEY, hash text NOT NULL, answers bytea NOT NULL)`,
  // They come compressed.
  'ALTER TABLE plaza_internal.kept_blocks ALTER answers SET STORAGE EXTERNAL',
  'CREATE TABLE plaza_internal.late_indexes (name text PRIMARY KEY, definition text NOT NULL)',
];

export class KeptBlocks1797876000001 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const statement of STATEMENTS) await runner.query(statement);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
