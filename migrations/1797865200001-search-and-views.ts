import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Search works without these indexes, only slower, so a server that lacks or forbids pg_trgm is no error. */
const SEARCH_INDEXES = `
DO $$
DECLARE
  operators text;
BEGIN
  BEGIN
    CREATE EXTENSION IF NOT EXISTS pg_trgm SCHEMA plaza_internal;
  EXCEPTION WHEN insufficient_privilege OR undefined_file OR feature_not_supported THEN
    RETURN;
  END;
  SELECT extnamespace::regnamespace || '.gin_trgm_ops' INTO operators FROM pg_extension WHERE extname = 'pg_trgm';
  EXECUTE 'CREATE INDEX communities_search ON plaza.communities USING gin (name ' || operators || ')';
  EXECUTE 'CREATE INDEX tokens_search ON plaza.tokens USING gin (metadata ' || operators || ')';
  EXECUTE 'CREATE INDEX payments_search ON plaza.payments USING gin (remark ' || operators || ')';
END $$`;

const day = (time: string): string => `date_trunc('day', ${time}, 'UTC') AS day`;
/** A product keeps every digit, where a quotient would be rounded. */
const inUnits = (amount: string): string => `trim_scale(${amount} * ('1e-' || a.decimals)::numeric)`;

const VIEWS: Record<string, string> = {
  daily_activity: `
    SELECT ${day('timestamp')}, pallet, name AS event, count(*) AS events, count(DISTINCT actor_id) AS actors
    FROM plaza.activities GROUP BY 1, 2, 3`,
  daily_payments: `
    SELECT ${day('created_at')}, a.id AS asset_id, a.symbol, p.status, count(*) AS payments,
      sum(amount) AS amount, ${inUnits('sum(amount)')} AS units
    FROM plaza.payments p JOIN plaza.assets a ON a.id = asset_id WHERE created_at IS NOT NULL GROUP BY 1, 2, 4`,
  daily_transfers: `
    SELECT ${day('timestamp')}, a.id AS asset_id, a.symbol, count(*) AS transfers,
      sum(amount) AS amount, ${inUnits('sum(amount)')} AS units
    FROM plaza.transfers JOIN plaza.assets a ON a.id = asset_id GROUP BY 1, 2`,
  daily_sales: `
    SELECT ${day('timestamp')}, t.collection_id, a.id AS asset_id, a.symbol, count(*) AS sales,
      sum(c.price) AS amount, ${inUnits('sum(c.price)')} AS units
    FROM plaza.ownership_changes c JOIN plaza.tokens t ON t.id = token_id JOIN plaza.assets a ON a.id = c.price_asset_id
    WHERE kind = 'SALE' GROUP BY 1, 2, 3`,
  daily_treasury: `
    SELECT ${day('timestamp')}, c.id AS community_id, c.name AS community, a.id AS asset_id, a.symbol, direction,
      sum(amount) AS amount, ${inUnits('sum(amount)')} AS units
    FROM plaza.treasury_movements JOIN plaza.communities c ON c.id = community_id JOIN plaza.assets a ON a.id = asset_id
    WHERE kind <> 'OPENING' GROUP BY 1, 2, 4, 6`,
  treasury_balances: `
    SELECT c.id AS community_id, c.name AS community, a.id AS asset_id, a.symbol,
      free + held AS amount, ${inUnits('(free + held)')} AS units
    FROM plaza.balances JOIN plaza.communities c ON c.id = community_id JOIN plaza.assets a ON a.id = asset_id
    WHERE NOT a.destroyed`,
  member_counts: `
    SELECT timestamp, _block AS block_number, id AS community_id, name AS community, member_count AS members FROM (
      SELECT *, lag(member_count) OVER (PARTITION BY id ORDER BY _block) AS members_before FROM (
        SELECT id, name, member_count, _block FROM plaza.communities UNION ALL
        SELECT id, name, member_count, _block FROM plaza_history.communities
      ) versions
    ) counts JOIN plaza_internal.feed ON block_number = _block WHERE member_count IS DISTINCT FROM members_before`,
  proposal_tallies: `
    SELECT timestamp, block_number, p.id AS proposal_id, community_id, t.status, t.ayes, t.nays,
      approval / 1e9::float8 AS approval, support / 1e9::float8 AS support,
      approval_threshold / 1e9::float8 AS approval_threshold, support_threshold / 1e9::float8 AS support_threshold
    FROM plaza.tally_snapshots t JOIN plaza.proposals p ON p.id = proposal_id`,
  refunds: `
    SELECT requested_at, payment_id, r.status, due_block, settled_block, lag,
      CASE WHEN r.status <> 'PENDING' THEN false
        WHEN clock = 'LOCAL' THEN due_block <= (SELECT height FROM plaza_internal.checkpoint) END AS overdue,
      a.id AS asset_id, a.symbol, amount, ${inUnits('amount')} AS units
    FROM plaza.refund_schedules r JOIN plaza.payments p ON p.id = payment_id JOIN plaza.assets a ON a.id = asset_id`,
  collection_holders: `
    SELECT collection_id, account_id, address, count(*) AS tokens, sum(free + reserved) AS amount
    FROM plaza.holdings JOIN plaza.accounts a ON a.id = account_id GROUP BY 1, 2, 3`,
};

export class SearchAndViews1797865200001 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('CREATE INDEX activities_by_accounts ON plaza.activities USING gin (accounts)');
    await runner.query(SEARCH_INDEXES);
    await runner.query('CREATE SCHEMA plaza_views');
    for (const [name, query] of Object.entries(VIEWS))
      await runner.query(`CREATE VIEW plaza_views.${name} AS ${query}`);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}
