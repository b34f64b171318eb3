import type { Storage } from '../../../chain/storage.js';
import type { Hex, Integer, Variant } from '../../../chain/values.js';
import { Payment, type PaymentStatus } from '../../../model/entities.js';
import { ormlTokenPallets } from '../../assets/orml/adapter.js';
import { ormlAsset, touchOrmlBalances } from '../../assets/orml/state.js';
import { currencyRef, touchBalances } from '../../assets/state.js';
import {
  account,
  allOf,
  anyEnum,
  anything,
  bareOrOptional,
  either,
  integer,
  listOf,
  mayHave,
  struct,
} from '../../engine/shapes.js';
import { columnsIn, type KeyMapping, rowsIn, type Scope, type State } from '../../engine/state.js';
import { ifPresent, map, plain, required, type StorageNeed } from '../../engine/storage-shapes.js';
import {
  endPayment,
  findPayment,
  isOpen,
  type PaymentRef,
  type StoredRefund,
  type Terms,
  upsertPayment,
} from '../rows.js';
import { statusOf } from '../state.js';

export type Pair = [from: Hex, to: Hex];

export interface PaymentEntry {
  asset: unknown;
  amount: Integer;
  state: Variant<string, Integer | { cancel_block: Integer } | undefined>;
  // The first versions have none of these.
  incentive_amount?: Integer;
  resolver_account?: Hex;
  fee_detail?: [recipient: Hex, amount: Integer];
}

interface Key {
  pallet: string;
  pair: Pair;
}

type TaskList = [Pair, { when: Integer }][];

/** A pair is reused as soon as its payment ends, so storage has only open ones. */
const paymentState: State<Key, { terms: Terms; refund?: StoredRefund }, Payment> = {
  entity: Payment,
  idOf: ({ pallet, pair }) => `${pallet} ${pair.join()}`,
  read: readPayment,
  find: ({ pair }, ctx) => findPayment(ctx, refOf(pair)),
  async write({ pair }, { terms, refund }, ctx) {
    await upsertPayment(ctx, await findPayment(ctx, refOf(pair)), terms, refund);
  },
  owns: (payment) => !payment.localId && isOpen(payment),
  end: endPayment,
};

/** Balances are declared by the adapter of the currency's pallet. */
export function pairStorage(pallet: string): StorageNeed[] {
  const state = allOf(anyEnum, mayHave({ RefundRequested: either(integer, struct({ cancel_block: integer })) }));
  const laterFields = mayHave({
    incentive_amount: integer,
    resolver_account: bareOrOptional(account),
    fee_detail: bareOrOptional(struct({ 0: account, 1: integer })),
  });
  const payment = allOf(struct({ asset: anything, amount: integer, state }), laterFields);
  const task = struct({ when: integer });
  const taskList = listOf(struct({ 0: struct({ 0: account, 1: account }), 1: task }));
  return [
    ...required(pallet, { Payment: map([account, account], payment) }),
    ...ifPresent(pallet, { ScheduledTasks: [plain(taskList), map([account, account], task)] }),
  ];
}

export function pairKeys(pallet: string): KeyMapping[] {
  return [
    rowsIn(pallet, 'Payment', paymentState, ({ keys }) => [{ pallet, pair: keys as Pair }]),
    columnsIn(pallet, 'ScheduledTasks', paymentState, ({ keys, value }) => {
      const pairs = keys.length > 0 ? [keys as Pair] : (value as TaskList).map(([pair]) => pair);
      return pairs.map((pair) => ({ pallet, pair }));
    }),
  ];
}

export function readEntry(storage: Storage, pallet: string, pair: Pair): Promise<PaymentEntry | undefined> {
  return storage.get(pallet, 'Payment', ...pair);
}

/** The refund queue: one bounded map, or for nine days in 2022 a double map. Before that, senders claimed by hand. */
export async function readTasks(storage: Storage, pallet: string): Promise<{ pair: Pair; when: number }[]> {
  if (storage.runtime.pallet(pallet)?.item('ScheduledTasks')?.keyTypes.length === 2) {
    const entries = await storage.entries<Pair, { when: Integer }>(pallet, 'ScheduledTasks');
    return entries.map(({ keys, value }) => ({ pair: keys, when: Number(value.when) }));
  }
  const tasks = await storage.get<TaskList>(pallet, 'ScheduledTasks');
  return (tasks ?? []).map(([pair, { when }]) => ({ pair, when: Number(when) }));
}

export function termsOf(scope: Scope, pair: Pair, entry: Omit<PaymentEntry, 'state'>, status: PaymentStatus): Terms {
  const tokens = tokensPallet(scope);
  const { fee_detail: fee } = entry;
  return {
    senderId: pair[0],
    beneficiaryId: pair[1],
    asset: tokens ? ormlAsset(tokens, entry.asset) : currencyRef(scope.layout, entry.asset),
    amount: BigInt(entry.amount),
    incentive: BigInt(entry.incentive_amount ?? 0),
    resolverId: entry.resolver_account,
    status,
    fees: fee ? [{ payer: 'SENDER', recipientId: fee[0], amount: BigInt(fee[1]), chargedInDisputes: true }] : [],
  };
}

export function touchParties(scope: Scope, asset: unknown, parties: (Hex | undefined)[]): void {
  const tokens = tokensPallet(scope);
  if (tokens) touchOrmlBalances(scope, tokens, asset, parties);
  else touchBalances(scope, scope.layout.currency, asset, parties);
}

export function refOf([sender, beneficiary]: Pair): PaymentRef {
  return { localId: null, sender, beneficiary };
}

export function samePair(a: Pair, b: Pair): boolean {
  return a[0] === b[0] && a[1] === b[1];
}

async function readPayment(
  { pallet, pair }: Key,
  scope: Scope,
): Promise<{ terms: Terms; refund?: StoredRefund } | undefined> {
  const { storage, runtime } = scope.block;
  const entry = await readEntry(storage, pallet, pair);
  // The first versions kept ended payments, until the pair was used again.
  if (!entry || ['Released', 'Cancelled'].includes(entry.state.type)) return undefined;
  const terms = termsOf(scope, pair, entry, statusOf(entry.state));
  const { value } = entry.state;
  if (value === undefined) return { terms };
  const dueBlock = Number(typeof value === 'object' ? value.cancel_block : value);
  const tasks = await scope.once(`tasks ${pallet}`, () => readTasks(storage, pallet));
  const hasQueue = runtime.pallet(pallet)?.hasStorage('ScheduledTasks');
  const isQueued = hasQueue ? tasks.some((task) => samePair(task.pair, pair)) : undefined;
  return { terms, refund: { dueBlock, clock: 'LOCAL', task: null, isQueued } };
}

/** The orml-tokens instance that it pays in. Without one, it pays in pallet-assets. */
function tokensPallet(scope: Scope): string | undefined {
  return scope.once('orml tokens', () => ormlTokenPallets(scope.block.runtime)[0]);
}
