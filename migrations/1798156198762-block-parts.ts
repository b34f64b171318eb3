import type { MigrationInterface, QueryRunner } from 'typeorm';

const STATEMENTS = [
  `ALTER TABLE plaza_internal.feed ADD part integer NOT NULL DEFAULT 0,
    DROP CONSTRAINT "PK_0c25409aa1f3e06e214f04e3b17", ADD PRIMARY KEY (block_number, part)`,
  `ALTER TABLE plaza_internal.kept_blocks ADD part integer NOT NULL DEFAULT 0,
    DROP CONSTRAINT kept_blocks_pkey, ADD PRIMARY KEY (block_number, part)`,
  `CREATE OR REPLACE VIEW plaza_views.member_counts AS
    SELECT timestamp, _block AS block_number, id AS community_id, name AS community, member_count AS members FROM (
      SELECT *, lag(member_count) OVER (PARTITION BY id ORDER BY _block) AS members_before FROM (
        SELECT id, name, member_count, _block FROM plaza.communities UNION ALL
        SELECT id, name, member_count, _block FROM plaza_history.communities
      ) versions
    ) counts JOIN plaza_internal.feed ON block_number = _block AND part = 0
    WHERE member_count IS DISTINCT FROM members_before`,
];

/** A large block takes several rows of the feed and of the block cache. */
export class BlockParts1798156198762 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const statement of STATEMENTS) await runner.query(statement);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
