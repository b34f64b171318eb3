import { hashOf } from '../../chain/accounts.js';
import { ensureSigned } from '../runtime/failure.js';
import type { EventRecord, State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import type { AccountId, Call, Origin } from '../runtime/values.js';

export interface AccountInfo {
  nonce: number;
  consumers: number;
  providers: number;
  sufficients: number;
  data: { free: bigint; reserved: bigint; frozen: bigint; flags: bigint };
}

export const ACCOUNTS = new StorageItem<[AccountId], AccountInfo>('System', 'Account');
export const BLOCK_NUMBER = new StorageItem<[], number>('System', 'Number');
export const EVENTS = new StorageItem<[], EventRecord[]>('System', 'Events');
const NOW = new StorageItem<[], bigint>('Timestamp', 'Now');

/** The top bit of `flags` marks an account that counts holds and freezes the current way. */
const NO_ACCOUNT: AccountInfo = {
  nonce: 0,
  consumers: 0,
  providers: 0,
  sufficients: 0,
  data: { free: 0n, reserved: 0n, frozen: 0n, flags: 1n << 127n },
};

export const accountOf = (state: State, who: AccountId): AccountInfo => state.get(ACCOUNTS, [who]) ?? NO_ACCOUNT;

export function addReference(state: State, who: AccountId, kind: 'providers' | 'sufficients' | 'consumers'): void {
  const account = accountOf(state, who);
  if (account === NO_ACCOUNT) state.emit('System', 'NewAccount', { account: who });
  state.set(ACCOUNTS, [who], { ...account, [kind]: account[kind] + 1 });
}

export const systemCalls = {
  remark_with_event(state: State, origin: Origin, { remark }: { remark: Uint8Array }): void {
    state.emit('System', 'Remarked', { sender: ensureSigned(origin), hash: hashOf(remark) });
  },
};

export const timestampCalls = {
  set(state: State, _origin: Origin, { now }: { now: bigint }): void {
    state.set(NOW, [], now);
  },
};

export const utilityCalls = {
  batch_all(state: State, origin: Origin, { calls }: { calls: Call[] }): void {
    for (const call of calls) {
      state.dispatch(origin, call);
      state.emit('Utility', 'ItemCompleted');
    }
    state.emit('Utility', 'BatchCompleted');
  },
};
