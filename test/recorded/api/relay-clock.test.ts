// The expected values are what the real runtime did, as the recording's answers list it.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { serve } from '../../api/serve.js';
import { describeRecorded, indexRecording, sharedPath } from '../../support/recordings.js';

/** After this block, the recording makes the relay chain leap ahead to run its timers. */
const LAST_STEADY_BLOCK = 520;

describeRecorded("the relay chain's clock on kreivo-136", () => {
  let api, answers;
  beforeAll(async () => {
    answers = JSON.parse(gunzipSync(readFileSync(sharedPath('chains/kreivo-136/answers.json.gz'))));
    api = await serve((await indexRecording('kreivo-136')).databaseUrl);
  });
  afterAll(() => api?.close());

  const relayAt = (block) => answers.clocks.find(([height]) => height === block)[1];
  const momentAt = async (block) => (await api.data(`{ moment(blockHeight: "${block}") { time relayBlock } }`)).moment;

  // Each vote moves the proposal's alarm to the next relay block, and the index does not keep the alarm.
  it('foresees how a proposal ends, and when to within one relay block', async () => {
    const misses = [];
    for (const { block, proposal, outcome } of answers.standings) {
      const { ended } = answers.proposals[proposal];
      if (!outcome || ended > LAST_STEADY_BLOCK) continue;
      const data = await api.data(`{ proposal(id: "CommunityReferenda-${proposal}", blockHeight: "${block}") {
        standing { expectedOutcome expectedEndBlock }
      } }`);
      const { expectedOutcome, expectedEndBlock } = data.proposal.standing;
      expect(expectedOutcome, `proposal ${proposal} at block ${block}`).toBe(outcome);
      misses.push(Math.abs(expectedEndBlock - relayAt(ended - 1)));
    }
    expect(misses.filter((miss) => miss === 0).length).toBeGreaterThan(misses.length * 0.75);
    expect(Math.max(...misses)).toBeLessThanOrEqual(1);
  });

  it('estimates when a refund is due, two days ahead, to within a hundredth of the wait', async () => {
    const executed = answers.refunds.filter(
      ({ status, requested }) => status === 'EXECUTED' && requested < LAST_STEADY_BLOCK,
    );
    expect(executed.length).toBeGreaterThan(5);
    for (const { payment, requested, dues } of executed) {
      const { refundQueue } = await api.data(`{
        refundQueue(blockHeight: "${requested}", filter: { payment: { localId: { equalTo: "${payment}" } } }) {
          nodes { estimatedDueAt }
        }
      }`);
      const [reached] = answers.clocks.find(([, relayBlock]) => relayBlock >= dues[0].due);
      const [from, until] = [await momentAt(requested), await momentAt(reached)].map(({ time }) => Date.parse(time));
      const error = Math.abs(Date.parse(refundQueue.nodes[0].estimatedDueAt) - until);
      expect(error / (until - from), `the refund of payment ${payment}`).toBeLessThan(0.01);
    }
  });
});
