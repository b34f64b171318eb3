// What the demo chain's storage has forgotten, worked out from its events and from its storage at earlier blocks.
import { codecOf } from '../../src/demo/metadata/build.js';
import { stored } from './served.js';

const text = (bytes) => Buffer.from(bytes).toString();

const PAYMENT_STATUS_AFTER = {
  PaymentCreated: 'CREATED',
  PaymentRequestCreated: 'REQUESTED',
  PaymentReleased: 'RELEASED',
  PaymentRequestCompleted: 'COMPLETED',
  PaymentCancelled: 'CANCELLED',
  PaymentCreatorRequestedRefund: 'REFUND_REQUESTED',
  PaymentRefunded: 'REFUNDED',
  PaymentRefundDisputed: 'DISPUTED',
  PaymentDisputeResolved: 'RESOLVED',
};

const tasksDue = (chain, height) =>
  stored(chain, height - 1, 'Scheduler', 'Agenda').find(({ key }) => key[0] === height).value;

/** For each payment: id, block, status, remark, and a dispute's winner, percent and the amount returned. */
export function paymentStories(chain, events) {
  const payments = new Map();
  events.forEach(({ height, name, fields }, position) => {
    const status = PAYMENT_STATUS_AFTER[name.replace('Payments.', '')];
    if (!status) return;
    const payment = payments.get(fields.payment_id) ?? { height, dispute: [null, null, null] };
    payments.set(fields.payment_id, payment);
    payment.status = status;
    const paysOrder = events[position + 1].name.startsWith('ListingsCatalog');
    if (fields.remark && !paysOrder) payment.remark = text(fields.remark.slice(1));
    if (status !== 'RESOLVED') return;
    const task = tasksDue(chain, height)[events[position + 1].fields.task[1]];
    const result = codecOf('RuntimeCall').dec(task.call.value).value.value.dispute_result;
    const returned = events[position - 1].fields.amount;
    payment.dispute = [result.in_favor_of.type.toUpperCase(), result.percent_beneficiary, returned];
  });
  return [...payments].map(([id, { height, status, remark, dispute }]) => [id, height, status, remark, ...dispute]);
}

/** For each refund request: payment id, block, due block, status, settled block and lag. */
export function refundStories(events) {
  const requests = events.filter(({ name }) => name === 'Payments.PaymentCreatorRequestedRefund');
  const ends = events.filter(({ name }) => /PaymentRefunded|PaymentRefundDisputed/.test(name));
  return requests.map(({ height, fields: { payment_id, expiry } }) => {
    const request = [payment_id, height, expiry];
    const end = ends.find(({ fields }) => fields.payment_id === payment_id);
    if (!end) return [...request, 'PENDING', null, null];
    if (end.phase.type === 'Initialization') return [...request, 'EXECUTED', end.height, end.height - expiry];
    return [...request, end.name.endsWith('Disputed') ? 'DISPUTED' : 'CLOSED', end.height, null];
  });
}

/** For each closed proposal: index, community, title, call, ayes, nays, and its enactment's outcome and block. */
export function proposalStories(chain, events) {
  const preimages = new Map(
    stored(chain, chain.archive.head.height, 'Preimage', 'PreimageFor').map(({ key, value }) => [key[0][0], value]),
  );
  const fieldsOf = (name, index) =>
    events.find((event) => event.name === `CommunityReferenda.${name}` && event.fields.index === index).fields;

  return events.flatMap(({ name, fields }, position) => {
    if (!/^CommunityReferenda\.(Confirmed|Rejected|TimedOut)$/.test(name)) return [];
    const { index, tally } = fields;
    const { track, proposal } = fieldsOf('Submitted', index);
    const call = codecOf('RuntimeCall').dec(
      proposal.type === 'Inline' ? proposal.value : preimages.get(proposal.value.hash),
    );
    const title = text(preimages.get(fieldsOf('MetadataSet', index).hash));
    const story = [index, track, title, `${call.type}.${call.value.type}`, tally.ayes, tally.nays];
    if (!name.endsWith('Confirmed')) return [[...story, null, null]];

    // The enactment is the last task scheduled before the confirmation.
    const task = events.slice(0, position).findLast((event) => event.name === 'Scheduler.Scheduled').fields;
    const run = events.find(
      (event) => event.name === 'Scheduler.Dispatched' && String(event.fields.task) === `${task.when},${task.index}`,
    );
    return [[...story, !run ? 'SCHEDULED' : run.fields.result.success ? 'SUCCEEDED' : 'FAILED', run?.height]];
  });
}
