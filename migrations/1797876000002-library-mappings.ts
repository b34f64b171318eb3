import type { MigrationInterface, QueryRunner } from 'typeorm';

export class LibraryMappings1797876000002 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE plaza_internal.checkpoint ADD library_mappings text[]');
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
