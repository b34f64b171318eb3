import { ensureSigned, fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import { accountAt, type AccountId, type Address, CHAIN_TREASURY, larger, type Origin } from '../runtime/values.js';
import { EXISTENTIAL_DEPOSIT } from '../shapes/constants.js';
import { type AccountInfo, accountOf, ACCOUNTS, addReference } from './system.js';

export const TOTAL_ISSUANCE = new StorageItem<[], bigint>('Balances', 'TotalIssuance');

function adjust(state: State, who: AccountId, field: keyof AccountInfo['data'], change: bigint): void {
  const account = accountOf(state, who);
  state.set(ACCOUNTS, [who], { ...account, data: { ...account.data, [field]: account.data[field] + change } });
}

/** Accounts are always kept alive, so none is ever reaped. */
function debit(state: State, who: AccountId, amount: bigint): void {
  const { free, reserved, frozen } = accountOf(state, who).data;
  if (free - amount < larger(EXISTENTIAL_DEPOSIT, frozen - reserved)) fail('Token', 'FundsUnavailable');
  adjust(state, who, 'free', -amount);
}

function credit(state: State, who: AccountId, amount: bigint): void {
  if (accountOf(state, who).data.free === 0n) {
    if (amount < EXISTENTIAL_DEPOSIT) fail('Token', 'BelowMinimum');
    addReference(state, who, 'providers');
    state.emit('Balances', 'Endowed', { account: who, free_balance: amount });
  }
  adjust(state, who, 'free', amount);
}

export function endow(state: State, who: AccountId, amount: bigint): void {
  credit(state, who, amount);
  state.set(TOTAL_ISSUANCE, [], (state.get(TOTAL_ISSUANCE, []) ?? 0n) + amount);
}

export function transferNative(state: State, from: AccountId, to: AccountId, amount: bigint): void {
  if (from === to) return;
  debit(state, from, amount);
  credit(state, to, amount);
  state.emit('Balances', 'Transfer', { from, to, amount });
}

export function withdrawFee(state: State, who: AccountId, amount: bigint): void {
  debit(state, who, amount);
  state.emit('Balances', 'Withdraw', { who, amount });
}

export function depositFee(state: State, amount: bigint): void {
  credit(state, CHAIN_TREASURY, amount);
  state.emit('Balances', 'Deposit', { who: CHAIN_TREASURY, amount });
}

/** Like a reserve, but with no event. */
export function holdNative(state: State, who: AccountId, amount: bigint): void {
  debit(state, who, amount);
  adjust(state, who, 'reserved', amount);
}

export function reserve(state: State, who: AccountId, amount: bigint): void {
  holdNative(state, who, amount);
  state.emit('Balances', 'Reserved', { who, amount });
}

export function unreserve(state: State, who: AccountId, amount: bigint): void {
  adjust(state, who, 'reserved', -amount);
  adjust(state, who, 'free', amount);
  state.emit('Balances', 'Unreserved', { who, amount });
}

export function freezeNative(state: State, who: AccountId, amount: bigint): void {
  const { free, reserved, frozen } = accountOf(state, who).data;
  if (amount > free + reserved) fail('Token', 'FundsUnavailable');
  adjust(state, who, 'frozen', amount - frozen);
  if (amount > frozen) state.emit('Balances', 'Frozen', { who, amount: amount - frozen });
  if (amount < frozen) state.emit('Balances', 'Thawed', { who, amount: frozen - amount });
}

export const balanceCalls = {
  transfer_keep_alive(state: State, origin: Origin, { dest, value }: { dest: Address; value: bigint }): void {
    transferNative(state, ensureSigned(origin), accountAt(dest), value);
  },
};
