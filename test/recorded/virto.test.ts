import { beforeAll, expect, it } from 'vitest';
import { castOf, describeRecorded, indexRecording, readRecorded } from '../support/recordings.js';
import { allTables, danglingRelations } from '../support/tables.js';

const OPEN = {
  PaymentRequested: 'REQUESTED',
  Created: 'CREATED',
  RefundRequested: 'REFUND_REQUESTED',
  NeedsReview: 'DISPUTED',
};
const versions = (table) => `(
  SELECT version.* FROM plaza.${table} present,
    jsonb_populate_record(null::plaza_history.${table}, to_jsonb(present) || '{"_until": 2147483647}') version
  UNION ALL SELECT * FROM plaza_history.${table})`;
const at = (rows, height) => rows.filter(({ _block, _until }) => _block <= height && height < _until);
const lines = (rows) => rows.map((row) => row.join(' ')).sort();

for (const [name, from] of [
  ['virto-story', 0],
  ['virto-story', 43],
  ['virto-crowd', 0],
]) {
  describeRecorded(`${name} from block ${from}`, () => {
    it('has the payments, refunds and balances of storage at every checkpoint', async () => {
      const { rows } = await indexRecording(name, { from });
      const [payments, balances] = await Promise.all(
        ['payments', 'balances'].map((table) => rows(`SELECT * FROM ${versions(table)} v`)),
      );
      const schedules = await rows(
        `SELECT v.*, sender_id, beneficiary_id FROM ${versions('refund_schedules')} v JOIN plaza.payments p ON p.id = payment_id`,
      );
      const checkpoints = Object.entries(readRecorded(name, 'truth.json')).filter(([height]) => height >= from);
      expect(checkpoints.length).toBeGreaterThan(2);
      for (const [height, storage] of checkpoints) {
        const open = at(payments, Number(height)).filter(({ status }) => Object.values(OPEN).includes(status));
        const pending = at(schedules, Number(height)).filter(({ status }) => status === 'PENDING');
        const held = at(balances, Number(height)).filter(
          (b) => b.asset_id.startsWith('Assets') && b.free + b.held !== '00',
        );
        expect({
          height,
          payments: lines(
            open.map((p) => [p.sender_id, p.beneficiary_id, p.amount, p.incentive, p.status, p.resolver_id]),
          ),
          tasks: lines(pending.map((r) => [r.sender_id, r.beneficiary_id, r.due_block])),
          balances: lines(held.map((b) => [b.account_id, b.asset_id.split('-').at(-1), b.free, b.held])),
        }).toEqual({
          height,
          payments: lines(
            storage['Payment.Payment'].map(({ key, value: p }) => [
              ...key,
              p.amount,
              p.incentive_amount,
              OPEN[p.state.type],
              p.resolver_account,
            ]),
          ),
          tasks: lines((storage['Payment.ScheduledTasks'][0]?.value ?? []).map(([pair, { when }]) => [...pair, when])),
          balances: lines(
            storage['Assets.Accounts']
              .filter(({ value }) => value.free + value.reserved !== '00')
              .map(({ key, value }) => [key[0], key[1].value.type, value.free, value.reserved]),
          ),
        });
      }
      expect(await rows(danglingRelations())).toEqual([]);
    });
  });
}

describeRecorded('the story of virto-story', () => {
  let index, who;
  beforeAll(async () => {
    index = await indexRecording('virto-story');
    who = castOf('virto-story');
  });
  const madeIn = (...blocks) =>
    index.rows('SELECT * FROM plaza.payments WHERE created_block = ANY($1) ORDER BY id', [blocks]);

  it('shows the true lag of the refunds due at 642', async () => {
    const refunds = await index.rows(`SELECT beneficiary_id, r.status, settled_block, lag FROM plaza.refund_schedules r
      JOIN plaza.payments p ON p.id = payment_id WHERE due_block = 642`);
    const ranIn = { erin: 644, bob: 644, heidi: 644, carol: 645, dave: 645, ivan: 645, grace: 646, frank: 646 };
    expect(lines(refunds.map(Object.values))).toEqual(
      lines(Object.entries(ranIn).map(([name, block]) => [who[name], 'EXECUTED', block, block - 642])),
    );
  });

  it('sees requests that are cancelled and overwritten with no event', async () => {
    expect((await madeIn(18, 20, 21)).map(({ status }) => status)).toEqual([
      'CANCELLED',
      'SUPERSEDED',
      'SUPERSEDED',
      'RELEASED',
    ]);
    expect((await madeIn(23)).at(-1)).toMatchObject({
      sender_id: who.erin,
      amount: '25410750166967',
      status: 'CANCELLED',
    });
    expect(await madeIn(32)).toMatchObject([{ status: 'CANCELLED' }, { status: 'CANCELLED' }]);
  });

  it('keeps apart the payments of one pair in one block, and finds recipients that no event names', async () => {
    expect((await madeIn(5)).map(({ status }) => status)).toEqual(['RELEASED', 'CANCELLED', 'RESOLVED', 'RELEASED']);
    expect((await madeIn(25)).map((payment) => payment.beneficiary_id)).toEqual([
      who.judy,
      who.ivan,
      who.alice,
      who.bob,
      who.ivan,
    ]);
  });

  it('splits resolved payments, rounding down for the recipient', async () => {
    expect((await madeIn(7)).map((payment) => [payment.beneficiary_share, payment.sender_share])).toEqual([
      ['0', '1000000000000001'],
      ['1000000000000001', '0'],
      ['330000000000000', '670000000000001'],
    ]);
  });

  it('has the very same tables when every block is committed alone', async () => {
    expect(await allTables(await indexRecording('virto-story', { blocksPerCommit: 1 }))).toEqual(
      await allTables(index),
    );
  });
});
