import type { MigrationInterface, QueryRunner } from 'typeorm';
import { reindexNeed } from './format-1.js';

const TABLES = [
  `DROP INDEX "plaza_internal"."feed_by_timestamp"`,
  `CREATE TABLE "plaza"."runtimes" ("id" text COLLATE "C" NOT NULL, "spec_name" text NOT NULL, "spec_version" integer, "first_block" integer, "last_block" integer, "payments_clock" text, "referenda_clock" text, "newest_checked" integer, "unmapped_events" text array NOT NULL, "_block" integer NOT NULL, CONSTRAINT "PK_74c69d44ccf93e71ef118ea8026" PRIMARY KEY ("id"))`,
  `CREATE INDEX "runtimes_by_version" ON "plaza"."runtimes"  ("_block", "id")`,
  `CREATE TABLE "plaza_history"."runtimes" ("id" text COLLATE "C" NOT NULL, "spec_name" text NOT NULL, "spec_version" integer, "first_block" integer, "last_block" integer, "payments_clock" text, "referenda_clock" text, "newest_checked" integer, "unmapped_events" text array NOT NULL, "_block" integer NOT NULL, "_until" integer NOT NULL, CONSTRAINT "PK_366df0983dcdfe2951e46b2d5cf" PRIMARY KEY ("id", "_block"))`,
  `CREATE INDEX "runtimes_by_version" ON "plaza_history"."runtimes"  ("_block", "id")`,
  `CREATE TABLE "plaza_internal"."block_times" ("first_block" integer NOT NULL, "last_block" integer NOT NULL, "timestamp" TIMESTAMP WITH TIME ZONE NOT NULL, "relay_block" integer, CONSTRAINT "PK_bd170dc3ab6bfa913dab6a18389" PRIMARY KEY ("first_block"))`,
  `CREATE INDEX "block_times_by_timestamp" ON "plaza_internal"."block_times"  ("timestamp", "first_block")`,
  `ALTER TABLE "plaza"."communities" ADD "transfer_policy" jsonb`,
  `ALTER TABLE "plaza"."communities" ADD "deposit" numeric`,
  `ALTER TABLE "plaza"."proposals" ADD "clock" text`,
  `ALTER TABLE "plaza"."tally_snapshots" ADD "elapsed" integer`,
  `ALTER TABLE "plaza"."payments" ADD "direct" boolean DEFAULT false`,
  `ALTER TABLE "plaza"."tokens" ADD "stock_of_id" text COLLATE "C"`,
  `ALTER TABLE "plaza"."tokens" ADD "retiring_from_id" text COLLATE "C"`,
  `ALTER TABLE "plaza_history"."communities" ADD "transfer_policy" jsonb`,
  `ALTER TABLE "plaza_history"."communities" ADD "deposit" numeric`,
  `ALTER TABLE "plaza_history"."proposals" ADD "clock" text`,
  `ALTER TABLE "plaza_history"."payments" ADD "direct" boolean DEFAULT false`,
  `ALTER TABLE "plaza_history"."tokens" ADD "stock_of_id" text COLLATE "C"`,
  `ALTER TABLE "plaza_history"."tokens" ADD "retiring_from_id" text COLLATE "C"`,
  `ALTER TABLE "plaza_internal"."checkpoint" ADD "reindex_reason" text`,
  `ALTER TABLE "plaza_internal"."checkpoint" ADD "rescan_from" integer`,
  `CREATE INDEX "tokens_by_stock_of_id" ON "plaza"."tokens"  ("stock_of_id", "id") WHERE "stock_of_id" IS NOT NULL`,
  `CREATE INDEX "tokens_by_retiring_from_id" ON "plaza"."tokens"  ("retiring_from_id", "id") WHERE "retiring_from_id" IS NOT NULL`,
  `CREATE INDEX "tokens_by_stock_of_id" ON "plaza_history"."tokens"  ("stock_of_id", "id") WHERE "stock_of_id" IS NOT NULL`,
  `CREATE INDEX "tokens_by_retiring_from_id" ON "plaza_history"."tokens"  ("retiring_from_id", "id") WHERE "retiring_from_id" IS NOT NULL`,
];

const inBothSchemas = (statement: (schema: string) => string): string[] => ['plaza', 'plaza_history'].map(statement);

/** Gives the rows of format 1 what the new columns would have had. */
const ROWS = [
  `INSERT INTO plaza_internal.block_times (first_block, last_block, timestamp)
    SELECT block_number, block_number, timestamp FROM plaza_internal.feed`,
  ...inBothSchemas((schema) => `ALTER TABLE ${schema}.payments ALTER direct DROP DEFAULT`),
  // Format 1's own rule, which holds up to Kreivo's spec 132. A database with later blocks is told to reindex.
  ...inBothSchemas(
    (schema) => `UPDATE ${schema}.proposals SET clock = CASE WHEN deciding_since > _block THEN 'RELAY' ELSE 'LOCAL' END
      WHERE deciding_since IS NOT NULL`,
  ),
  `UPDATE plaza.tally_snapshots tally SET elapsed = greatest(block_number - deciding_since, 0)
    FROM plaza.proposals proposal WHERE proposal.id = proposal_id AND clock = 'LOCAL' AND tally.passing IS NOT NULL`,
  // Before spec 135, stock lies in collection 0 of the pallet that has the communities' own collections.
  ...inBothSchemas(
    (schema) => `UPDATE ${schema}.tokens token SET stock_of_id = owner.treasury_of_id
      FROM plaza.accounts owner, plaza.collections collection
      WHERE owner.id = token.owner_id AND owner.treasury_of_id IS NOT NULL
        AND collection.id = token.collection_id AND collection.local_id = '0' AND collection.community_id IS NULL
        AND collection.pallet IN (SELECT pallet FROM plaza.collections WHERE community_id = local_id)`,
  ),
];

/** On the relay clock, a block's scheduler sees the number that the block before it left. */
const REFUNDS_VIEW = `
  CREATE OR REPLACE VIEW plaza_views.refunds AS
  WITH present AS (
    SELECT height,
      (SELECT relay_block FROM plaza_internal.block_times WHERE first_block <= height ORDER BY first_block DESC LIMIT 1),
      (SELECT CASE WHEN last_block >= height - 1 THEN relay_block END
        FROM plaza_internal.block_times WHERE first_block < height ORDER BY first_block DESC LIMIT 1) AS relay_block_before
    FROM plaza_internal.checkpoint
  )
  SELECT requested_at, payment_id, r.status, due_block, settled_block, lag,
    CASE WHEN r.status <> 'PENDING' THEN false
      WHEN clock = 'LOCAL' THEN due_block <= height
      WHEN due_block > relay_block THEN false
      ELSE due_block <= relay_block_before END AS overdue,
    a.id AS asset_id, a.symbol, amount, trim_scale(amount * ('1e-' || a.decimals)::numeric) AS units, clock,
    CASE WHEN r.status = 'PENDING' THEN due_block - CASE clock WHEN 'LOCAL' THEN height ELSE relay_block END END
      AS blocks_until_due
  FROM plaza.refund_schedules r JOIN plaza.payments p ON p.id = payment_id JOIN plaza.assets a ON a.id = asset_id
    LEFT JOIN present ON true`;

export class RelayClock1798135275110 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const statement of [...TABLES, ...ROWS, REFUNDS_VIEW]) await runner.query(statement);
    const need = await reindexNeed((sql, values) => runner.query(sql, values));
    const flag = 'UPDATE plaza_internal.checkpoint SET reindex_reason = $1, rescan_from = $2';
    await runner.query(flag, [need.reindex_reason, need.rescan_from]);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
