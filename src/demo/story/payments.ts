import { utf8 } from '../bytes.js';
import { COMMUNITY_ADMINS } from '../pallets/communities.js';
import { asTreasury, call } from '../runtime/calls.js';
import { ensureSigned } from '../runtime/failure.js';
import { type AccountId, type Address, addressOf, type Call, type Event, variant } from '../runtime/values.js';
import { DAYS, REFUND_DELAY } from '../shapes/constants.js';
import { type Cast, CENT, DOLLAR, someoneBut } from './cast.js';
import { idsIn, type Scenario, type Stage } from './stage.js';

/** A person, or a community whose admin acts for its treasury. */
interface Party {
  address: Address;
  send: (call: Call) => Event[] | undefined;
}

type Ending = 'release' | 'cancel' | 'refund' | 'earlyRefund' | 'senderWins' | 'beneficiaryWins' | 'request' | 'unpaid';

const ENDINGS: Ending[] = [
  ...Array<Ending>(9).fill('release'),
  ...Array<Ending>(3).fill('refund'),
  ...Array<Ending>(2).fill('request'),
  ...(['cancel', 'earlyRefund', 'senderWins', 'beneficiaryWins', 'unpaid'] as const),
];

const REMARKS = [
  'Bicycle repair',
  'Logo design, first half',
  'Café tostado, 10 kg',
  'Translation of the bylaws',
  'Workshop bench rental',
  'Roof inspection',
  'Second-hand laptop',
  'Guitar lessons',
  'Poster printing',
];

export function runPayments(stage: Stage, cast: Cast): void {
  const { random } = stage;
  const endings = random.deck(ENDINGS);
  const person = (who: AccountId): Party => ({ address: addressOf(who), send: (call) => stage.sign(who, call) });
  stage.every(1, 5, () => {
    const first = random.pick(cast.people);
    const community = random.chance(30) ? someCommunity(stage) : undefined;
    const one = person(first);
    const other = community ?? person(someoneBut(random, cast, first));
    const [sender, beneficiary] = random.chance(60) ? [one, other] : [other, one];
    const ending = endings.next().value;
    const scenario = ending === 'request' || ending === 'unpaid' ? invoice : escrow;
    return scenario(stage, sender, beneficiary, ending);
  });
}

function someCommunity(stage: Stage): Party | undefined {
  const admins = stage.state.entries(COMMUNITY_ADMINS);
  if (admins.length === 0) return undefined;
  const [[admin], id] = stage.random.pick(admins);
  return { address: variant('Index', id), send: (call) => stage.sign(ensureSigned(admin), asTreasury(call)) };
}

function* invoice({ random }: Stage, sender: Party, beneficiary: Party, ending: Ending): Scenario {
  const terms = { sender: sender.address, asset: DOLLAR, amount: random.amount(500, 30_000, CENT) };
  const events = beneficiary.send(call('Payments', 'request_payment', terms));
  const [payment_id] = idsIn(events, 'PaymentRequestCreated', 'payment_id');
  if (payment_id === undefined || ending === 'unpaid') return;
  yield random.between(2, 2 * DAYS);
  sender.send(call('Payments', 'accept_and_pay', { payment_id }));
}

function* escrow(stage: Stage, sender: Party, beneficiary: Party, ending: Ending): Scenario {
  const { random } = stage;
  const remark = random.chance(85) ? utf8(random.pick(REMARKS)) : undefined;
  const terms = { beneficiary: beneficiary.address, asset: DOLLAR, amount: random.amount(500, 40_000, CENT), remark };
  const events = sender.send(call('Payments', 'pay', terms));
  const [payment_id] = idsIn(events, 'PaymentCreated', 'payment_id');
  if (payment_id === undefined) return;
  const act = (party: Party, name: 'release' | 'cancel' | 'request_refund' | 'dispute_refund'): boolean =>
    party.send(call('Payments', name, { payment_id })) !== undefined;

  yield random.between(2, DAYS);
  if (ending === 'release') act(sender, 'release');
  if (ending === 'cancel') act(beneficiary, 'cancel');
  if (ending === 'release' || ending === 'cancel') return;
  const isRequested = act(sender, 'request_refund');
  if (!isRequested || ending === 'refund') return;

  yield random.between(1, REFUND_DELAY - 1);
  const isAnswered = act(beneficiary, ending === 'earlyRefund' ? 'cancel' : 'dispute_refund');
  if (!isAnswered || ending === 'earlyRefund') return;

  yield random.between(DAYS, 3 * DAYS);
  const in_favor_of = variant(ending === 'senderWins' ? 'Sender' : 'Beneficiary');
  const dispute_result = { percent_beneficiary: 5 * random.between(11, 19), in_favor_of };
  stage.asRoot(call('Payments', 'resolve_dispute', { payment_id, dispute_result }));
}
