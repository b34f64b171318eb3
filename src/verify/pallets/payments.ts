import { hashOf } from '../../chain/accounts.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { fieldsOf } from '../../chain/runtime/types.js';
import type { Hex, Integer, Variant } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { constantOf, type Expected } from '../rows.js';
import { type Description, fromMap, type Source } from '../sources.js';
import { currencyNamer, isEscrowedNatively } from './currencies.js';
import { nativeKey, withStorage } from './recognise.js';
import { schedulerClock, schedulerPallet } from './scheduler.js';

type Fee = [recipient: Hex, amount: Integer, chargedInDisputes?: boolean];
type Fees = Record<'sender_pays' | 'beneficiary_pays', Fee[]>;
type PaymentKey = [sender: Hex, beneficiary: Hex, id: Integer | undefined];
type Found = Expected | Expected[] | undefined;

/** What any generation of the pallet stores. */
interface Payment {
  asset: unknown;
  amount: Integer;
  state: Variant<string, number | { cancel_block: number } | undefined>;
  beneficiary?: Hex;
  incentive_amount?: Integer;
  resolver_account?: Hex;
  fees?: Fees;
  fees_details?: Fees;
  fee_detail?: Fee;
}

const RENAMED_STATES: Record<string, string> = { PaymentRequested: 'REQUESTED', NeedsReview: 'DISPUTED' };
/** The first versions kept an ended payment until its pair was used again. The index cannot tell which are left. */
const ENDED_STATES = ['Released', 'Cancelled'];
const ESCROWED_STATES = ['Created', 'RefundRequested', 'NeedsReview'];
/** "payment" as a SCALE string, which with the id names a refund's task. */
const TASK_PREFIX = Buffer.from('\x1cpayment');

export function describePayments(runtime: Runtime): Description[] {
  return withStorage(runtime, 'Payment')
    .filter((pallet) =>
      ['asset', 'amount', 'state'].every((field) => field in fieldsOf(pallet.item('Payment')?.valueType)),
    )
    .map((pallet) => payments(runtime, pallet));
}

function payments(runtime: Runtime, pallet: Pallet): Description {
  const assetType = fieldsOf(pallet.item('Payment')?.valueType).asset;
  const currencyName = currencyNamer(runtime, assetType);
  async function assetOf(state: ChainState, [, beneficiary]: PaymentKey, payment: Payment): Promise<string> {
    const { asset, amount } = payment;
    const isEscrowed = ESCROWED_STATES.includes(payment.state.type);
    const isNative = isEscrowed && (await isEscrowedNatively(state, pallet, { asset, assetType, beneficiary, amount }));
    return isNative ? nativeKey(runtime) : currencyName(asset);
  }
  const each = (
    entity: Source['entity'],
    describe: (key: PaymentKey, payment: Payment, state: ChainState) => Found | Promise<Found>,
  ): Source =>
    fromMap(entity, pallet, 'Payment', (keys: unknown[], payment: Payment, state) => {
      // Keys are (sender, id) where the value names the beneficiary, else (sender, beneficiary) and perhaps an id.
      const key = (payment.beneficiary ? [keys[0], payment.beneficiary, keys[1]] : keys) as PaymentKey;
      return ENDED_STATES.includes(payment.state.type) ? undefined : describe(key, payment, state);
    });
  const sources = [
    each('Payment', async (key, payment, state) => ({
      key,
      asset: await assetOf(state, key, payment),
      amount: payment.amount,
      incentive: payment.incentive_amount ?? 0,
      resolverId: payment.resolver_account,
      status: RENAMED_STATES[payment.state.type] ?? constantOf(payment.state),
    })),
    each('PaymentFee', (key, { fee_detail: only, fees_details, fees = fees_details }) => [
      ...feeRows([...key, 'SENDER'], fees?.sender_pays ?? (only && [only])),
      ...feeRows([...key, 'BENEFICIARY'], fees?.beneficiary_pays),
    ]),
    each('RefundSchedule', async (key, { state: { type, value } }, state) => {
      if (type !== 'RefundRequested') return undefined;
      const announced = typeof value === 'object' ? value.cancel_block : value;
      const [, , id] = key;
      if (id !== undefined) return { key, ...(await scheduledRefund(state, pallet, id)) };
      return { key, dueBlock: announced, task: null, ...(await queuedRefund(state, pallet, key)) };
    }),
  ];
  return { pallet, sources };
}

function feeRows(key: unknown[], fees: Fee[] = []): Expected[] {
  return fees.map(([recipientId, amount, chargedInDisputes = true], position) => ({
    key: [...key, position],
    recipientId,
    amount,
    chargedInDisputes,
  }));
}

/** A task that has left its queue while the payment still waits has failed. */
const statusOf = (isQueued: boolean): string => (isQueued ? 'PENDING' : 'FAILED');

/** An upgrade can move a task and leave the payment's `cancel_block`, so only the scheduler knows when it is due. */
async function scheduledRefund(state: ChainState, pallet: Pallet, id: Integer): Promise<object> {
  const idType = pallet.item('Payment')?.keyTypes.at(-1);
  const scheduler = schedulerPallet(state.runtime);
  if (!idType || !scheduler) return {};
  const task = hashOf(TASK_PREFIX, state.runtime.types.codec(idType).enc(id));
  const [address, clock] = await Promise.all([
    state.get<[when: number, index: number]>(scheduler, 'Lookup', task),
    schedulerClock(state),
  ]);
  if (!address) return { task, status: statusOf(false) };
  return { task, status: statusOf(true), dueBlock: address[0], ...(clock && { clock }) };
}

/** A pallet that keys payments by their pair has a queue of its own, or in its first versions none. */
async function queuedRefund(state: ChainState, pallet: Pallet, [sender, beneficiary]: PaymentKey): Promise<object> {
  const queue = pallet.item('ScheduledTasks');
  if (!queue) return {};
  if (queue.keyTypes.length > 0)
    return { status: statusOf(!!(await state.get(pallet, 'ScheduledTasks', sender, beneficiary))) };
  const tasks = (await state.get<[[Hex, Hex], unknown][]>(pallet, 'ScheduledTasks')) ?? [];
  return { status: statusOf(tasks.some(([[from, to]]) => from === sender && to === beneficiary)) };
}
