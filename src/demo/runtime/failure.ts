import { signerOf } from '../../chain/accounts.js';
import { padded } from '../bytes.js';
import { PALLETS } from '../metadata/build.js';
import { type AccountId, type Origin, variant, type Variant } from './values.js';

export type DispatchError = Variant<string, unknown>;

/** A call that the runtime refuses. It ends up in an event; any other error is a bug in the simulator. */
export class DispatchFailure extends Error {
  constructor(readonly reason: DispatchError) {
    super(JSON.stringify(reason));
  }
}

/** `source` is a pallet, or Token for the errors that all currencies share. */
export function fail(source: string, error: string): never {
  if (source === 'Token') throw new DispatchFailure(variant(source, variant(error)));
  const pallet = PALLETS.find(({ name }) => name === source);
  const code = pallet?.errors?.match(/\w+/g)?.indexOf(error) ?? -1;
  if (!pallet || code < 0) throw new Error(`The demo metadata has no error ${source}.${error}.`);
  throw new DispatchFailure(variant('Module', { index: pallet.index, error: padded(4, Uint8Array.of(code)) }));
}

export function badOrigin(): never {
  throw new DispatchFailure(variant('BadOrigin'));
}

export const ensureSigned = (origin: Origin): AccountId => signerOf(origin) ?? badOrigin();

export const isRoot = (origin: Origin): boolean => origin.type === 'system' && origin.value.type === 'Root';

export function ensureRoot(origin: Origin): void {
  if (!isRoot(origin)) badOrigin();
}
