import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { serveArchive } from '../../src/rpc-server/server.js';
import { chainOf } from '../demo/served.js';
import { indexChain } from '../support/indexing.js';
import { upgradedChain } from '../support/kreivo/upgrades.js';
import { allTables, danglingRelations } from '../support/tables.js';

/** A refund that was asked for before the start is still pending at the end. */
const [START, END] = [172, 200];

const PAID_OUT = "CASE WHEN p.status IN ('RELEASED', 'COMPLETED', 'RESOLVED') THEN 'FINISHED' ELSE p.status END";
/** Closed before the start, a proposal has lost its track and tally. */
const IS_WHOLE = `coalesce(p.ended_block, ${START}) >= ${START}`;

/** The current state, without the ids and blocks that tell when a row was made. */
const STATE = {
  communities: `SELECT id, name, status, treasury_id, admin_id, admin_origin, decision_method, minimum_vote, track, member_count FROM plaza.communities`,
  memberships: 'SELECT community_id, local_id, account_id, rank FROM plaza.memberships WHERE active',
  proposals: 'SELECT local_id, status, ended_block, metadata FROM plaza.proposals',
  wholeProposals: `SELECT local_id, community_id, proposer_id, origin, call_data, call_name, ayes, nays, bare_ayes, queued, deciding_since, enactment
    FROM plaza.proposals p WHERE ${IS_WHOLE}`,
  deposits: "SELECT id, account_id, amount FROM plaza.proposal_deposits WHERE status = 'HELD'",
  votes: 'SELECT slot, voter_id, aye, amount FROM plaza.votes WHERE active',
  payments: `SELECT p.local_id, sender_id, beneficiary_id, a.local_id AS asset, amount, incentive, ${PAID_OUT} AS status
    FROM plaza.payments p JOIN plaza.assets a ON a.id = asset_id WHERE p.status NOT IN ('CANCELLED', 'REFUNDED', 'SUPERSEDED')`,
  refunds: "SELECT due_block, task, clock FROM plaza.refund_schedules WHERE status = 'PENDING'",
  assets:
    'SELECT pallet, local_id, name, symbol, decimals, supply, owner_id, issuer_id, status FROM plaza.assets WHERE NOT destroyed',
  balances: `SELECT a.local_id, account_id, free, held, frozen, b.status, community_id, received - spent AS net
    FROM plaza.balances b JOIN plaza.assets a ON a.id = asset_id WHERE free + held > 0`,
  collections:
    'SELECT id, owner_id, issuer_id, admin_id, community_id, metadata, max_supply, config FROM plaza.collections WHERE NOT destroyed',
  tokens:
    'SELECT collection_id, local_id, owner_id, price, price_asset_id, reserved_buyer_id, metadata, locked FROM plaza.tokens WHERE NOT burned',
  attributes: 'SELECT id, value_raw, token_id IS NULL AS unattached FROM plaza.attributes',
};

describe('the demo chain, indexed in other ways', () => {
  let node, whole, later;
  beforeAll(async () => {
    node = await serveArchive(chainOf(1, END).archive, 0);
    whole = await indexChain(node.url);
    later = await indexChain(node.url, { from: START });
    return node.close;
  });

  it.each(Object.keys(STATE))('has the same %s when started from a later block', async (name) => {
    const [expected, actual] = await Promise.all(
      [whole, later].map(({ rows }) => rows(`SELECT * FROM (${STATE[name]}) s ORDER BY s::text`)),
    );
    expect(expected.length).toBeGreaterThan(0);
    expect(actual).toEqual(expected);
  });

  it('has the same events from its start on, and starts each token with a SNAPSHOT', async () => {
    const events = 'SELECT id, name, fields, call, actor_id FROM plaza.activities WHERE block_number >= $1 ORDER BY id';
    const expected = await whole.rows(events, [START]);
    expect(expected.length).toBeGreaterThan(0);
    expect(await later.rows(events, [0])).toEqual(expected);
    expect(
      await later.rows('SELECT DISTINCT kind, from_id FROM plaza.ownership_changes WHERE block_number < $1', [START]),
    ).toEqual([{ kind: 'SNAPSHOT', from_id: null }]);
    expect(await later.rows(danglingRelations())).toEqual([]);
  });

  it('has the very same tables when restarted often, over HTTP, with almost no cache', async () => {
    let pieces;
    for (const to of [0, 20, 41, 42, 66, START, END]) {
      pieces = await indexChain(node.url.replace('ws:', 'http:'), {
        to,
        databaseUrl: pieces?.databaseUrl,
        cachedRows: 2,
      });
    }
    expect(await allTables(pieces)).toEqual(await allTables(whole));
  });
});

it('has the very same tables when restarted around an upgrade as after one run', async () => {
  const { endpoint, close } = await upgradedChain().serve();
  onTestFinished(close);
  let pieces;
  for (const to of [5, 6, 7, 12]) pieces = await indexChain(endpoint, { to, databaseUrl: pieces?.databaseUrl });
  const whole = await indexChain(endpoint);
  expect(whole.logs.filter(({ spec }) => spec).map(({ block, spec }) => [block, spec])).toEqual([
    [0, 'kreivo-parachain 111'],
    [7, 'kreivo-parachain 122'],
  ]);
  const expected = await allTables(whole);
  expect(expected['plaza."payments"']).toHaveLength(12);
  expect(await allTables(pieces)).toEqual(expected);
});
