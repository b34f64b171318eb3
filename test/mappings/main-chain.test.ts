// On the main chain the relay number is four million below the height, and an index starts long after every upgrade.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { serve } from '../api/serve.js';
import { indexChain } from '../support/indexing.js';
import { call } from '../support/made-up-encoder.js';
import { verify } from '../verify/verifying.js';
import { Community, DECISION_PERIOD } from '../support/kreivo/community.js';
import { Escrow, payCall, paymentCall, paymentOf } from '../support/kreivo/escrow.js';
import { Ledger, NativeLedger } from '../support/kreivo/ledger.js';
import { setTally, startDeciding, submit } from '../support/kreivo/referenda.js';
import { ALICE, BOB, CAROL, DAVE, kreivoChain, kreivoMetadata, setRelayBlock } from '../support/kreivo/runtime.js';
import { dispatch, serviceAgendas } from '../support/kreivo/scheduler.js';

const START = 39_800_000;
const RELAY = 35_700_000;
const REFUND_WAIT = 28_800;
/** Its track's id is above 2^31. */
const COMMUNITY = 40_000;
const [OLD_REFUND, NEW_REFUND, IN_KSM, DIRECT] = [1, 2, 3, 4];
const [CLOSED, OLD_PROPOSAL, NEW_PROPOSAL] = [0, 1, 2];
/** Two thirds approve, which the track accepts from two thirds of its period on. */
const TALLY = { ayes: 2, nays: 1, bare_ayes: 2 };
const PASSES_AFTER = 667;

/** The relay parents of the blocks from START on. */
const RELAY_BLOCKS = [0, 0, 1, PASSES_AFTER - 1, PASSES_AFTER, REFUND_WAIT, REFUND_WAIT + 2, REFUND_WAIT + 3].map(
  (later) => RELAY + later,
);

function story(specName) {
  const chain = kreivoChain(136, kreivoMetadata(136), specName);
  const escrow = new Escrow(chain, new Ledger(chain, [ALICE]));
  const inKsm = new Escrow(chain, new NativeLedger(chain, [ALICE]));
  const community = new Community(chain, COMMUNITY, 'Bakers', DAVE);
  const relayAt = (height) => RELAY_BLOCKS[height - START] ?? RELAY - (START - height);
  const proposal = { Inline: chain.encoder.call(call('System.remark', { remark: 'hello' })) };
  const tasks = new Map();

  const block = ({ hooks = () => {}, extrinsics = () => {} } = {}) =>
    chain.block(() => {
      hooks();
      serviceAgendas(chain, relayAt(chain.height - 1));
      setRelayBlock(chain, relayAt(chain.height));
      extrinsics();
    });
  const asAdmin = (name, effects) => chain.signed(DAVE, call(`Communities.${name}`), effects);
  function askForRefund(id) {
    chain.signed(ALICE, payCall(BOB, 1000), () => escrow.create(id, ALICE, BOB, 1000));
    const request = () => tasks.set(id, escrow.requestRefund(id, relayAt(chain.height)));
    chain.signed(ALICE, paymentCall('request_refund', id), request);
  }
  function propose(index) {
    const now = relayAt(chain.height);
    submit(chain, { index, track: community.track, community: COMMUNITY, who: ALICE, proposal, now });
    setTally(chain, index, TALLY);
    startDeciding(chain, index, now);
  }

  chain.leapTo(START - 4);
  block();
  block();
  block({
    extrinsics() {
      community.issue(1, 2, 3, 4, 5);
      [ALICE, BOB, CAROL].forEach((who, i) => community.addMember(who, i + 1));
      community.promote(3);
      community.retire(5);
      askForRefund(OLD_REFUND);
      chain.put('CommunityReferenda.ReferendumInfoFor', [CLOSED], { Rejected: [RELAY - 500] });
      propose(OLD_PROPOSAL);
    },
  });
  block();
  block({
    extrinsics() {
      askForRefund(NEW_REFUND);
      propose(NEW_PROPOSAL);
      asAdmin('remove_member', () => community.removeMember(CAROL, 3));
      asAdmin('add_member', () => community.addMember(DAVE, 3));
      chain.signed(DAVE, call('CommunitiesManager.issue_memberships'), () => community.issue(6));
    },
  });
  block({
    extrinsics() {
      const pay = call('Payments.pay', { beneficiary: { Id: community.account }, asset: { Here: 0 }, amount: 7000 });
      chain.signed(ALICE, pay, () => inKsm.create(IN_KSM, ALICE, community.account, 7000));
      escrow.payDirectly(DIRECT, ALICE, BOB, 500);
    },
  });
  while (chain.height < START + 6) block();
  block({ hooks: () => dispatch(chain, tasks.get(NEW_REFUND), () => escrow.cancel(NEW_REFUND)) });
  return chain;
}

// Under another name, nothing but the chain's own evidence can tell the clock.
describe.each(['kreivo-parachain', 'renamed'])('spec 136 as %s, from block 39,800,000', (specName) => {
  let node, api, index;
  beforeAll(async () => {
    node = await story(specName).serve();
    index = await indexChain(node.endpoint, { from: START });
    api = await serve(index.databaseUrl);
  });
  afterAll(() => Promise.all([api?.close(), node?.close()]));

  async function refundAt(height, id) {
    const { refundSchedules } = await api.data(`{
      refundSchedules(blockHeight: "${height}", filter: { payment: { localId: { equalTo: "${id}" } } }) {
        nodes { status clock dueBlock blocksUntilDue overdue lag }
      }
    }`);
    return refundSchedules.nodes[0];
  }

  async function proposalAt(height, number) {
    const { proposal } = await api.data(`{ proposal(id: "CommunityReferenda-${number}", blockHeight: "${height}") {
      communityId endedBlock standing { clock electorate passing deadlineBlock }
    } }`);
    return proposal;
  }

  it('counts down a refund that it found in storage, and one that it saw asked for', async () => {
    const waiting = { status: 'PENDING', clock: 'RELAY', overdue: false, lag: null };
    const [oldDue, newDue] = [RELAY - 1 + REFUND_WAIT, RELAY + REFUND_WAIT];
    expect(await refundAt(START, OLD_REFUND)).toEqual({ ...waiting, dueBlock: oldDue, blocksUntilDue: 28_799 });
    expect(await refundAt(START + 1, NEW_REFUND)).toEqual({ ...waiting, dueBlock: newDue, blocksUntilDue: 28_800 });
    expect(await refundAt(START + 4, NEW_REFUND)).toMatchObject({ blocksUntilDue: REFUND_WAIT - PASSES_AFTER });
  });

  it('calls a refund overdue once a block that saw it due has not run it, and counts its lag', async () => {
    expect(await refundAt(START + 5, NEW_REFUND)).toMatchObject({ blocksUntilDue: 0, overdue: false });
    expect(await refundAt(START + 6, NEW_REFUND)).toMatchObject({ blocksUntilDue: -2, overdue: true });
    expect(await refundAt(START + 7, NEW_REFUND)).toMatchObject({ status: 'EXECUTED', overdue: false, lag: 2 });
    const view = 'SELECT overdue, blocks_until_due, lag FROM plaza_views.refunds ORDER BY due_block';
    expect(await index.rows(view)).toEqual([
      { overdue: true, blocks_until_due: -4, lag: null },
      { overdue: false, blocks_until_due: null, lag: 2 },
    ]);
  });

  it("holds a tally against its track's curve at the relay chain's pace", async () => {
    const standing = { clock: 'RELAY', electorate: '3', passing: false, deadlineBlock: RELAY + DECISION_PERIOD };
    expect(await proposalAt(START + 1, NEW_PROPOSAL)).toEqual({ communityId: '40000', endedBlock: null, standing });
    expect((await proposalAt(START + 3, NEW_PROPOSAL)).standing.passing).toBe(false);
    expect((await proposalAt(START + 4, NEW_PROPOSAL)).standing.passing).toBe(true);
    expect(await proposalAt(START + 2, OLD_PROPOSAL)).toMatchObject({ standing: { clock: 'RELAY', passing: false } });
    expect((await proposalAt(START + 3, OLD_PROPOSAL)).standing.passing).toBe(true);
    expect(await index.rows('SELECT DISTINCT electorate::int, passing FROM plaza.tally_snapshots')).toEqual([
      { electorate: 3, passing: false },
    ]);
  });

  it("does not take a closed proposal's relay number for its last block", async () => {
    expect((await proposalAt(START, CLOSED)).endedBlock).toBeNull();
  });

  it('names the community, and tells its members from its stock', async () => {
    expect(await index.rows('SELECT id, name, member_count FROM plaza.communities')).toEqual([
      { id: '40000', name: 'Bakers', member_count: 3 },
    ]);
    const idle = 'SELECT local_id, stock_of_id, retiring_from_id FROM plaza.tokens WHERE local_id > $1 ORDER BY 1';
    expect((await index.rows(idle, ['3'])).map(Object.values)).toEqual([
      ['4', '40000', null],
      ['5', null, '40000'],
      ['6', '40000', null],
    ]);
  });

  it('gives each member that one token serves a membership of their own', async () => {
    const changes = `SELECT kind, c.account_id, c.rank, active FROM plaza.membership_changes c
      JOIN plaza.memberships m ON m.id = membership_id WHERE block_number >= $1 ORDER BY c.id`;
    expect((await index.rows(changes, [START])).map(Object.values)).toEqual([
      ['LEFT', CAROL, 1, false],
      ['JOINED', DAVE, 0, true],
    ]);
  });

  it('has a row for a direct payment', async () => {
    const payment = await paymentOf(index.rows, DIRECT);
    expect(payment).toMatchObject({ direct: true, status: 'COMPLETED', sender_id: ALICE, beneficiary_id: BOB });
    expect([payment, ...payment.fees].map(({ amount }) => amount)).toEqual(['500', '5', '15']);
  });

  it.runIf(specName === 'kreivo-parachain')('takes Here(0) for KSM, and counts it once in the treasury', async () => {
    expect((await paymentOf(index.rows, IN_KSM)).asset_id).toBe('Balances-native');
    expect(await index.rows('SELECT asset_id, kind, amount FROM plaza.treasury_movements')).toEqual([
      { asset_id: 'Balances-native', kind: 'PAYMENT', amount: '7000' },
    ]);
    expect(index.logs.filter(({ level }) => level === 'warn')).toEqual([]);
    expect((await verify(node.endpoint, index.databaseUrl)).differences).toEqual([]);
  });
});

describe('spec 132, from block 39,800,000', () => {
  it('keeps a refund on the local clock, though the chain has a relay number', async () => {
    const chain = kreivoChain(132);
    const escrow = new Escrow(chain, new Ledger(chain, [ALICE]));
    chain.leapTo(START - 3);
    for (const id of [OLD_REFUND, undefined, NEW_REFUND]) {
      chain.block(() => {
        serviceAgendas(chain, chain.height);
        setRelayBlock(chain, RELAY + chain.height - START);
        if (!id) return;
        chain.signed(ALICE, payCall(BOB, 1000), () => escrow.create(id, ALICE, BOB, 1000));
        chain.signed(ALICE, paymentCall('request_refund', id), () => escrow.requestRefund(id));
      });
    }
    const { rows } = await chain.index({ from: START });
    expect(await rows('SELECT clock, overdue, blocks_until_due FROM plaza_views.refunds ORDER BY due_block')).toEqual([
      { clock: 'LOCAL', overdue: false, blocks_until_due: 345_598 },
      { clock: 'LOCAL', overdue: false, blocks_until_due: 345_600 },
    ]);
  });
});
