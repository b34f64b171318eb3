import { expect } from 'vitest';
import { loadModel } from '../../src/model/parse.js';
import { query } from '../support/indexing.js';

const NOBODY = `'0x${'ee'.repeat(32)}'`;
const IN_A_LIVING_TOKEN = 'token_id IN (SELECT id FROM plaza.tokens WHERE NOT burned)';
const OF_OPEN_PAYMENT = `payment_id IN (SELECT id FROM plaza.payments WHERE status = 'CREATED')`;

/**
 * For each entity: which rows storage holds, a change as [field, assignment], and what makes a copy a new row.
 * A copy with no assignment is a second row for the same thing.
 */
export const FAULTS = {
  Community: ['true', ['name', `name = 'Forged'`]],
  CommunityLocation: ['true', ['cell', 'cell = cell + 1']],
  Membership: ['active', ['rank', 'rank = rank + 1'], `local_id = '987654'`],
  Proposal: [
    `queued OR status = 'APPROVED' AND enactment_task IS NOT NULL`,
    ['status', `status = 'KILLED'`],
    `local_id = '987654'`,
  ],
  ProposalDeposit: [`status = 'HELD'`, ['amount', 'amount = amount + 1']],
  Vote: ['active', ['aye', 'aye = NOT aye'], `membership_local_id = '987654'`],
  Payment: [`status = 'CREATED'`, ['amount', 'amount = amount + 1'], `sender_id = ${NOBODY}`],
  PaymentFee: [OF_OPEN_PAYMENT, ['recipientId', `recipient_id = ${NOBODY}`]],
  RefundSchedule: [`status = 'PENDING'`, ['dueBlock', 'due_block = due_block + 1']],
  Asset: [`status = 'LIVE' AND supply > 0`, ['supply', 'supply = supply + 1'], `local_id = '987654'`],
  Balance: ['free > 0', ['held', 'held = held + 1'], `account_id = ${NOBODY}`],
  Collection: ['NOT destroyed', ['tokenCount', 'token_count = token_count + 1'], `local_id = '987654'`],
  Token: ['NOT burned AND owner_id IS NOT NULL', ['ownerId', `owner_id = ${NOBODY}`], `local_id = '987654'`],
  Holding: ['true', ['reserved', 'reserved = reserved + 1'], `account_id = ${NOBODY}`],
  OwnershipChange: [
    `${IN_A_LIVING_TOKEN} AND to_id IS DISTINCT FROM from_id
      AND (token_id, to_id) IN (SELECT token_id, account_id FROM plaza.holdings)`,
    ['amount', 'amount = amount + 1'],
    `to_id = ${NOBODY}`,
  ],
  Approval: ['true', ['expiration', 'expiration = 987654'], `operator_id = ${NOBODY}`],
  Attribute: ['true', ['valueRaw', `value_raw = '0x987654'`], `key_raw = '0x987654'`],
  Listing: ['active', ['notForResale', 'not_for_resale = NOT not_for_resale']],
  Order: ['true', ['ownerId', `owner_id = ${NOBODY}`], `local_id = '987654'`],
  OrderItem: ['true', ['sellerId', `seller_id = ${NOBODY}`]],
};

const tableOf = (entity) => `plaza."${loadModel().entities.find(({ name }) => name === entity).table}"`;

/**
 * Changes, then adds, then deletes a row of each of these entities, and expects `verify` to name each. All entities
 * are spoiled at once, since one run for each would be slow.
 */
export async function expectFaultsFound(databaseUrl, verify, entities) {
  const sql = (text) => query(databaseUrl, text);
  const victims = [];
  for (const entity of entities) {
    const [where, [field, change], copy] = FAULTS[entity];
    const table = tableOf(entity);
    const [row] = await sql(`SELECT id FROM ${table} WHERE ${where} ORDER BY id DESC LIMIT 1`);
    expect(row, `a row of ${entity}`).toBeDefined();
    await sql(`CREATE TABLE public."${entity}" AS SELECT * FROM ${table} WHERE id = '${row.id}'`);
    victims.push({ entity, table, field, change, copy, id: row.id, saved: `public."${entity}"` });
  }
  const restore = ({ table, id, saved }) =>
    `DELETE FROM ${table} WHERE id IN ('${id}', '${id}0000'); INSERT INTO ${table} SELECT * FROM ${saved}`;
  async function spoil(group, statement, expected) {
    await sql(group.map(statement).join(';'));
    const { differences } = await verify({ maxDifferences: Infinity });
    for (const victim of group) {
      const own = differences.filter(({ entity }) => entity === victim.entity);
      expect(own, victim.entity).toContainEqual(expect.objectContaining(expected(victim)));
    }
    await sql(group.map(restore).join(';'));
  }

  await spoil(
    victims,
    ({ table, change, id }) => `UPDATE ${table} SET ${change} WHERE id = '${id}'`,
    ({ field }) => ({ field }),
  );
  await spoil(
    victims,
    ({ table, copy, id, saved }) => `CREATE TEMP TABLE copied AS SELECT * FROM ${saved};
      UPDATE copied SET id = '${id}0000' ${copy ? `, ${copy}` : ''}; INSERT INTO ${table} SELECT * FROM copied; DROP TABLE copied`,
    ({ id, copy, entity }) => ({
      chain: null,
      index: copy || entity === 'Community' ? `row ${id}0000` : expect.stringContaining('row '),
    }),
  );
  // A deleted parent would orphan its children, whose own deletion would then prove nothing.
  for (const group of GENERATIONS.map((names) => victims.filter(({ entity }) => names.includes(entity)))) {
    if (group.length === 0) continue;
    await spoil(
      group,
      ({ table, id }) => `DELETE FROM ${table} WHERE id = '${id}'`,
      ({ entity }) => (entity === 'OwnershipChange' ? {} : { chain: 'present', index: null }),
    );
  }
}

const PARENTS = ['Community', 'Proposal', 'Payment', 'Asset', 'Collection', 'Order'];
const GENERATIONS = [PARENTS, ['Token'], Object.keys(FAULTS).filter((name) => ![...PARENTS, 'Token'].includes(name))];
