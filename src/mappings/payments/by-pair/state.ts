import type { Pallet } from '../../../chain/runtime/pallet.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import type { Storage } from '../../../chain/storage.js';
import type { Hex, Integer, Variant } from '../../../chain/values.js';
import type { Layout } from '../../engine/layout.js';
import type { Scope } from '../../engine/scope.js';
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
import { ifPresent, map, plain, required } from '../../engine/storage-shapes.js';
import type { StorageNeed } from '../../engine/storage-shapes.js';
import { currencyRef, touchBalances } from '../../assets/state.js';
import type { AssetRef } from '../../assets/rows.js';
import { ormlTokenPallets } from '../../assets/orml/adapter.js';
import { ormlAsset, touchOrmlBalances } from '../../assets/orml/state.js';

export type Pair = [from: Hex, to: Hex];

export interface StoredPayment {
  asset: unknown;
  amount: Integer;
  state: Variant<string, Integer | { cancel_block: Integer } | undefined>;
  // The first versions have none of these.
  incentive_amount?: Integer;
  resolver_account?: Hex;
  fee_detail?: [recipient: Hex, amount: Integer];
}

const storedState = allOf(anyEnum, mayHave({ RefundRequested: either(integer, struct({ cancel_block: integer })) }));
const storedPayment = allOf(
  struct({ asset: anything, amount: integer, state: storedState }),
  mayHave({
    incentive_amount: integer,
    resolver_account: bareOrOptional(account),
    fee_detail: bareOrOptional(struct({ 0: account, 1: integer })),
  }),
);
const storedTask = struct({ when: integer });
const taskList = listOf(struct({ 0: struct({ 0: account, 1: account }), 1: storedTask }));

/** Old Virto's payments pallet, or orml-payments, which keep one payment for each ordered pair of accounts. */
export class PairPallet {
  readonly name: string;

  private constructor(
    readonly pallet: Pallet,
    private readonly layout: Layout,
    /** The orml-tokens instance that it pays in. Without one, it pays in pallet-assets. */
    private readonly tokens: string | undefined,
  ) {
    this.name = pallet.name;
  }

  static find(runtime: Runtime, layout: Layout): PairPallet[] {
    const isByPair = (pallet: Pallet): boolean =>
      pallet
        .item('Payment')
        ?.keyTypes.map(({ type }) => type)
        .join() === 'AccountId32,AccountId32';
    const found = runtime.pallets.filter((pallet) => pallet.hasEvents('PaymentCreated') && isByPair(pallet));
    return found.map((pallet) => new PairPallet(pallet, layout, ormlTokenPallets(runtime)[0]));
  }

  get currencyPallet(): string | undefined {
    return this.tokens ?? this.layout.currency?.assets.name;
  }

  /** Balances are declared by the adapter of the currency's pallet. */
  get needs(): StorageNeed[] {
    return [
      ...required(this.name, { Payment: map([account, account], storedPayment) }),
      ...ifPresent(this.name, { ScheduledTasks: [plain(taskList), map([account, account], storedTask)] }),
    ];
  }

  asset(id: unknown): AssetRef {
    return this.tokens ? ormlAsset(this.tokens, id) : currencyRef(this.layout, id);
  }

  touchBalances(scope: Scope, asset: unknown, accounts: Hex[]): void {
    if (this.tokens) touchOrmlBalances(scope, this.tokens, asset, accounts);
    else touchBalances(scope, this.layout.currency, asset, accounts);
  }

  payment(storage: Storage, pair: Pair): Promise<StoredPayment | undefined> {
    return storage.get(this.name, 'Payment', ...pair);
  }

  /** The refund queue: one bounded map, or for nine days in 2022 a double map. Before that, senders claimed by hand. */
  async tasks(storage: Storage): Promise<{ pair: Pair; when: number }[]> {
    if (this.pallet.item('ScheduledTasks')?.keyTypes.length === 2) {
      const entries = await storage.entries<Pair, { when: Integer }>(this.name, 'ScheduledTasks');
      return entries.map(({ keys, value }) => ({ pair: keys, when: Number(value.when) }));
    }
    const tasks = await storage.get<[Pair, { when: Integer }][]>(this.name, 'ScheduledTasks');
    return (tasks ?? []).map(([pair, { when }]) => ({ pair, when: Number(when) }));
  }
}

export function samePair(a: readonly unknown[] | undefined, b: Pair): boolean {
  return a?.[0] === b[0] && a[1] === b[1];
}
