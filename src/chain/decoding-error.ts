import { messageOf, UserError } from '../report/errors.js';
import type { Runtime } from './runtime/runtime.js';

/** A cause that is the user's own, such as a wrong type definition, brings its own remedy. */
export function decodingError(what: string, runtime: Runtime, cause: unknown): UserError {
  const remedy =
    cause instanceof UserError ? '' : '.\nTry another endpoint. If the error stays, this chain needs a newer Plaza.';
  return new UserError(`Cannot decode ${what} with spec ${runtime.version.specVersion}: ${messageOf(cause)}${remedy}`, {
    cause,
  });
}
