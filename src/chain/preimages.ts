import type { Storage } from './storage.js';
import type { Hex, Variant } from './values.js';

/** A call by value, or by the hash of a preimage. */
export type BoundedCall = Variant<'Inline', Uint8Array> | Variant<'Lookup' | 'Legacy', { hash: Hex; len?: number }>;

interface Status {
  len?: number;
  maybe_len?: number;
  deposit?: [Hex, bigint];
  ticket?: [Hex, unknown];
  maybe_ticket?: [Hex, unknown];
}

export async function boundedCallBytes(storage: Storage, call: BoundedCall): Promise<Uint8Array | undefined> {
  if (call.type === 'Inline') return call.value;
  return call.type === 'Lookup' || call.type === 'Legacy'
    ? preimage(storage, call.value.hash, call.value.len)
    : undefined;
}

export async function preimage(storage: Storage, hash: Hex, knownLength?: number): Promise<Uint8Array | undefined> {
  const status = knownLength === undefined ? await statusOf(storage, hash) : undefined;
  const length = knownLength ?? status?.len ?? status?.maybe_len;
  return length === undefined ? undefined : storage.get('Preimage', 'PreimageFor', [hash, length]);
}

export async function preimageDepositor(storage: Storage, hash: Hex): Promise<Hex | undefined> {
  const status = await statusOf(storage, hash);
  return (status?.ticket ?? status?.maybe_ticket ?? status?.deposit)?.[0];
}

/** The pallet moves each status from the old map to the new one when it is next touched. */
async function statusOf(storage: Storage, hash: Hex): Promise<Status | undefined> {
  const read = (item: string): Promise<Variant<string, Status> | undefined> => storage.get('Preimage', item, hash);
  const [current, old] = await Promise.all([read('RequestStatusFor'), read('StatusFor')]);
  return (current ?? old)?.value;
}
