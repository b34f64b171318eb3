import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { beforeAll, expect, it } from 'vitest';
import {
  describeRecorded,
  indexRecording,
  KREIVO_RECORDINGS,
  readRecorded,
  sharedPath,
} from '../support/recordings.js';
import { BROKEN_OWNER_CHAINS, danglingRelations } from '../support/tables.js';
import { balanceChanges } from './raw-balances.js';

const MAPPED = /^(assets|payments|communit\w+)\./;

function storageChanges(name) {
  const bytes = gunzipSync(readFileSync(sharedPath(`chains/${name}/blocks.jsonl.gz`)));
  const blocks = [];
  for (let start = 0, end; (end = bytes.indexOf('\n', start)) >= 0; start = end + 1) {
    const { number, storage } = JSON.parse(bytes.toString('utf8', start, end));
    blocks.push({ number, storage });
  }
  return { blocks };
}

for (const name of KREIVO_RECORDINGS) {
  describeRecorded(`the index of ${name}`, () => {
    let rows, truth;
    beforeAll(async () => {
      ({ rows } = await indexRecording(name));
      truth = Object.values(readRecorded(name, 'truth.json')).at(-1);
    }, 600_000);

    it('has an Activity for every event of the mapped pallets, and knows them all', async () => {
      const counted =
        await rows(`SELECT lower(left(pallet, 1)) || substr(pallet, 2) || '.' || name AS event, count(*)::int
        FROM plaza.activities WHERE known GROUP BY 1`);
      const expected = Object.entries(readRecorded(name, 'event-counts.json')).filter(([event]) => MAPPED.test(event));
      expect(Object.fromEntries(counted.map(({ event, count }) => [event, count]))).toEqual(
        Object.fromEntries(expected),
      );
    });

    it("files each event of a member under the member's community", async () => {
      const events = await rows(`
        SELECT name, bool_and(community_id IS NOT NULL) AS filed FROM plaza.activities
        WHERE name IN ('MemberAdded', 'MemberRemoved') GROUP BY 1`);
      expect(events.length).toBeGreaterThan(0);
      expect(events).toEqual(events.map(({ name }) => ({ name, filed: true })));
    });

    it('has a Transfer for every asset and native transfer', async () => {
      const counts = readRecorded(name, 'event-counts.json');
      expect(await rows('SELECT count(*)::int FROM plaza.transfers')).toEqual([
        { count: counts['assets.Transferred'] + counts['balances.Transfer'] },
      ]);
    });

    it('gives each token an unbroken chain of owners', async () => {
      expect(await rows(BROKEN_OWNER_CHAINS)).toEqual([]);
    });

    it('has a row at the end of every relation', async () => {
      expect(await rows(danglingRelations())).toEqual([]);
    });

    it('has every balance right after every block', async () => {
      const versions = await rows(`
        SELECT concat_ws(' ', v._block, a.local_id, account_id, free, held) AS line FROM (
          SELECT *, lag(free, 1, 0) OVER w AS free_before, lag(held, 1, 0) OVER w AS held_before FROM (
            SELECT id, asset_id, account_id, free, held, _block FROM plaza.balances UNION ALL
            SELECT id, asset_id, account_id, free, held, _block FROM plaza_history.balances
          ) b WINDOW w AS (PARTITION BY id ORDER BY _block)
        ) v JOIN plaza.assets a ON a.id = v.asset_id WHERE (free, held) <> (free_before, held_before)`);
      const [ours, chain] = [new Set(versions.map(({ line }) => line)), new Set(balanceChanges(storageChanges(name)))];
      expect(chain.size).toBeGreaterThan(500);
      expect({
        onlyOnChain: [...chain].filter((line) => !ours.has(line)),
        onlyInPlaza: [...ours].filter((line) => !chain.has(line)),
      }).toEqual({ onlyOnChain: [], onlyInPlaza: [] });
    });

    it("explains each treasury's balance by its movements, with none unreported", async () => {
      const treasuries = await rows(`
        SELECT b.free + b.held AS balance, b.received - b.spent AS net, bool_or(m.kind = 'UNREPORTED') AS unreported,
          sum(CASE m.direction WHEN 'IN' THEN m.amount ELSE -m.amount END) AS moved
        FROM plaza.communities c JOIN plaza.balances b ON b.account_id = c.treasury_id
        LEFT JOIN plaza.treasury_movements m ON m.community_id = c.id AND m.asset_id = b.asset_id GROUP BY b.id`);
      expect(treasuries.length).toBeGreaterThan(3);
      expect(treasuries).toEqual(
        treasuries.map(({ balance }) => ({ balance, net: balance, moved: balance, unreported: false })),
      );
    });

    it('has the attributes and metadata that storage has', async () => {
      const attributes = await rows(
        `SELECT concat_ws(' ', subject, key_raw, value_raw, account_id) AS line FROM plaza.attributes`,
      );
      const stored = truth['CommunityMemberships.Attribute'].map(({ key: [collection, item, namespace, key], value }) =>
        [['CommunityMemberships', collection, item].filter(Boolean).join('-'), key, value[0], namespace.value]
          .join(' ')
          .trim(),
      );
      expect(attributes.map(({ line }) => line).sort()).toEqual(stored.sort());
      const metadata = await rows(
        'SELECT local_id, metadata_raw FROM plaza.tokens WHERE NOT burned AND metadata IS NOT NULL',
      );
      expect(metadata.map(Object.values).sort()).toEqual(
        truth['CommunityMemberships.ItemMetadataOf'].map(({ key, value }) => [key[1], value.data]).sort(),
      );
    });

    it('judges proposals against their curves as the runtime did', async () => {
      // A vote later in the block moves the snapshot past what the runtime judged.
      const verdicts = await rows(`
        SELECT DISTINCT a.name, t.passing FROM plaza.activities a
        JOIN plaza.tally_snapshots t ON t.block_number = a.block_number AND t.proposal_id = a.pallet || '-' || (a.fields ->> 'index')
        WHERE a.name IN ('ConfirmStarted', 'Confirmed', 'ConfirmAborted', 'Rejected') AND NOT EXISTS (
          SELECT FROM plaza.activities v WHERE v.block_number = a.block_number AND v.fields -> 'poll_index' = a.fields -> 'index')`);
      const expected = { ConfirmAborted: false, ConfirmStarted: true, Confirmed: true, Rejected: false };
      expect(verdicts.length).toBeGreaterThan(2);
      expect(verdicts).toEqual(verdicts.map(({ name }) => ({ name, passing: expected[name] })));
    });

    it('accounts for all that the chain treasury received in assets as fees and forfeited incentives', async () => {
      const [{ received, explained }] = await rows(`
        SELECT (SELECT sum(t.amount) FROM plaza.transfers t JOIN plaza.activities a USING (id)
            WHERE a.call LIKE 'Payments.%' AND t.to_id IN (SELECT recipient_id FROM plaza.payment_fees)) AS received,
          (SELECT sum(paid) FROM plaza.payment_fees)
            + (SELECT coalesce(sum(incentive), 0) FROM plaza.payments WHERE dispute_winner IS NOT NULL) AS explained`);
      expect(BigInt(received)).toBeGreaterThan(0n);
      expect(explained).toBe(received);
    });

    it.runIf(name !== 'kreivo-market')("gives each dispute the sender's share that was transferred", async () => {
      const disputes = await rows(`
        SELECT p.sender_share, coalesce((SELECT t.amount FROM plaza.transfers t JOIN plaza.activities a USING (id)
          WHERE a.block_number = r.block_number AND a.extrinsic_index = r.extrinsic_index
            AND t.from_id = p.beneficiary_id AND t.to_id = p.sender_id), 0) AS returned
        FROM plaza.payments p JOIN plaza.payment_changes c ON c.payment_id = p.id AND c.status = 'RESOLVED'
        JOIN plaza.activities r ON r.id = c.id`);
      expect(disputes.length).toBe(readRecorded(name, 'event-counts.json')['payments.PaymentDisputeResolved']);
      expect(disputes.map((dispute) => dispute.sender_share)).toEqual(disputes.map((dispute) => dispute.returned));
    });
  });
}

describeRecorded('a sparse chain', () => {
  it('costs under 1.05 calls for each block', async () => {
    const { stats, recording } = await indexRecording('kreivo-long');
    const calls = Object.values(stats.methods).reduce((sum, count) => sum + count, 0);
    expect(calls / recording.blocks.length).toBeLessThan(1.05);
  });
});
