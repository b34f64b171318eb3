import { hashOf } from '../../../chain/accounts.js';
import type { Pallet } from '../../../chain/runtime/pallet.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import { fieldsOf } from '../../../chain/runtime/types.js';
import type { Hex, Integer, Variant } from '../../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { constantOf } from '../rows.js';
import type { Expected } from '../rows.js';
import { fromMap } from '../sources.js';
import type { Description, Source } from '../sources.js';
import { assetNamer, withStorage } from './recognise.js';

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
  const assetName = assetNamer(runtime, fieldsOf(pallet.item('Payment')?.valueType).asset);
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
    each('Payment', (key, payment) => ({
      key,
      asset: assetName(payment.asset),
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
      const { isQueued, task } = await refundTask(state, pallet, key);
      const dueBlock = typeof value === 'object' ? value.cancel_block : value;
      // A task that has left its queue while the payment still waits has failed.
      return { key, dueBlock, task, ...(isQueued !== undefined && { status: isQueued ? 'PENDING' : 'FAILED' }) };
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

/** `isQueued` is undefined where the chain keeps no queue. */
async function refundTask(
  state: ChainState,
  pallet: Pallet,
  [sender, beneficiary, id]: PaymentKey,
): Promise<{ task?: Hex; isQueued?: boolean }> {
  const idType = pallet.item('Payment')?.keyTypes.at(-1);
  if (id !== undefined && idType) {
    const task = hashOf(TASK_PREFIX, state.runtime.types.codec(idType).enc(id));
    const [scheduler] = withStorage(state.runtime, 'Agenda', 'Lookup');
    return { task, isQueued: scheduler && (await state.get(scheduler, 'Lookup', task)) !== undefined };
  }
  const queue = pallet.item('ScheduledTasks');
  if (!queue) return {};
  if (queue.keyTypes.length > 0)
    return { isQueued: !!(await state.get(pallet, 'ScheduledTasks', sender, beneficiary)) };
  const tasks = (await state.get<[[Hex, Hex], unknown][]>(pallet, 'ScheduledTasks')) ?? [];
  return { isQueued: tasks.some(([[from, to]]) => from === sender && to === beneficiary) };
}
