import type { GraphQLError } from 'graphql';
import { DatabaseError } from 'pg';
import { badInput, internalError, overFixedLimit, overLimit, unavailable } from '../errors.js';

const QUERY_CANCELED = '57014';
const UNDEFINED_TABLE_OR_COLUMN = ['42P01', '42703'];
/** As for a time zone that Node knows and PostgreSQL does not. */
const INVALID_PARAMETER_VALUE = '22023';
const DATA_EXCEPTION = '22';
const PROGRAM_LIMIT = '54';
/** SQLSTATE classes: connection, rolled back by the server, out of resources, shutting down. */
const PASSING = /^(08|40|53|57)/;

export const lacksTables = (error: unknown): boolean =>
  error instanceof DatabaseError && UNDEFINED_TABLE_OR_COLUMN.includes(error.code ?? '');

export function notMigrated(): GraphQLError {
  return unavailable('The database does not have the tables of this Plaza yet. `plaza index` creates them.');
}

export function unreachable(): GraphQLError {
  return unavailable('The database is busy or cannot be reached. Try again shortly.');
}

export function tooSlow(seconds: number): GraphQLError {
  return overLimit('seconds', `The request ran past the limit of ${seconds} seconds. Ask for less at once.`);
}

/** What a client is told about a failed statement. The database's own words may quote SQL, so they are left out. */
export function explainFailure(error: unknown, seconds: number): GraphQLError {
  if (!(error instanceof DatabaseError)) return unreachable();
  const code = error.code ?? '';
  if (code === QUERY_CANCELED) return tooSlow(seconds);
  if (lacksTables(error)) return notMigrated();
  if (isAboutArgument(error)) return badInput('The database cannot use a value in the arguments.');
  if (code.startsWith(PROGRAM_LIMIT))
    return overFixedLimit("The query is over the database's own limit of complexity.");
  return PASSING.test(code) ? unreachable() : internalError();
}

/** Stored rows raise data exceptions too. That of a bound value names its placeholder. */
function isAboutArgument({ code = '', where = '' }: DatabaseError): boolean {
  return code === INVALID_PARAMETER_VALUE || (code.startsWith(DATA_EXCEPTION) && /\$\d/.test(where));
}
