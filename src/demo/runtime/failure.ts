import { variant, type AccountId, type Origin, type Variant } from './values.js';

export type DispatchError = Variant<string, unknown>;

/** A call that the runtime refuses. It ends up in an event; any other error is a bug in the simulator. */
export class Failure extends Error {
  constructor(readonly reason: DispatchError) {
    super(JSON.stringify(reason));
  }
}

/** `source` is a pallet, or Token for the errors that all currencies share. */
export function fail(source: string, error: string): never {
  const reason = variant(source, variant(error));
  throw new Failure(source === 'Token' ? reason : variant('Module', reason));
}

export function badOrigin(): never {
  throw new Failure(variant('BadOrigin'));
}

export const signerOf = (origin: Origin): AccountId =>
  origin.type === 'system' && origin.value.type === 'Signed' ? origin.value.value : badOrigin();

export const isRoot = (origin: Origin): boolean => origin.type === 'system' && origin.value.type === 'Root';

export function ensureRoot(origin: Origin): void {
  if (!isRoot(origin)) badOrigin();
}
