import { hashOf } from '../../chain/accounts.js';
import type { Hex } from '../../chain/values.js';
import { ensureSigned, fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import { type AccountId, type Origin, variant, type Variant } from '../runtime/values.js';
import { holdNative } from './balances.js';

/** A call, or a pointer to the preimage that holds it. */
export type Bounded = Variant<'Inline', Uint8Array> | Variant<'Lookup', { hash: Hex; len: number }>;
export const MAX_INLINE_LENGTH = 128;

type Ticket = [AccountId, bigint];
type Status =
  | Variant<'Unrequested', { ticket: Ticket; len: number }>
  | Variant<'Requested', { maybe_ticket: Ticket; count: number; maybe_len: number }>;

const STATUS = new StorageItem<[Hex], Status>('Preimage', 'RequestStatusFor');
const PREIMAGES = new StorageItem<[[Hex, number]], Uint8Array>('Preimage', 'PreimageFor');
const DEPOSIT_PER_BYTE = 100_000_000n;

export function bytesOf(state: State, call: Bounded): Uint8Array {
  if (call.type === 'Inline') return call.value;
  return state.get(PREIMAGES, [[call.value.hash, call.value.len]]) ?? fail('Preimage', 'NotNoted');
}

/** The scheduler counts its claims on a preimage, so that its owner cannot withdraw it before the task has run. */
export function changeRequests(state: State, call: Bounded, change: 1 | -1): void {
  if (call.type === 'Inline') return;
  const { hash, len } = call.value;
  const status = state.get(STATUS, [hash]) ?? fail('Preimage', 'NotNoted');
  const ticket = status.type === 'Requested' ? status.value.maybe_ticket : status.value.ticket;
  const count = (status.type === 'Requested' ? status.value.count : 0) + change;
  const requested = variant('Requested', { maybe_ticket: ticket, count, maybe_len: len });
  state.set(STATUS, [hash], count > 0 ? requested : variant('Unrequested', { ticket, len }));
  if (status.type === 'Unrequested') state.emit('Preimage', 'Requested', { hash });
}

export const preimageCalls = {
  note_preimage(state: State, origin: Origin, { bytes }: { bytes: Uint8Array }): void {
    const hash = hashOf(bytes);
    if (state.get(STATUS, [hash])) fail('Preimage', 'AlreadyNoted');
    const ticket: Ticket = [ensureSigned(origin), DEPOSIT_PER_BYTE * BigInt(bytes.length)];
    holdNative(state, ...ticket);
    state.set(STATUS, [hash], variant('Unrequested', { ticket, len: bytes.length }));
    state.set(PREIMAGES, [[hash, bytes.length]], bytes);
    state.emit('Preimage', 'Noted', { hash });
  },
};
