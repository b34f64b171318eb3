import type { GraphQLError } from 'graphql';
import { DatabaseError } from 'pg';
import { internalError, overLimit, unavailable } from '../errors.js';
import { LIMITS } from '../limits.js';

const QUERY_CANCELED = '57014';
const UNDEFINED_TABLE_OR_COLUMN = ['42P01', '42703'];
/** SQLSTATE classes: connection, rolled back by the server, out of resources, shutting down. */
const PASSING = /^(08|40|53|57)/;

export function notMigrated(): GraphQLError {
  return unavailable('The database does not have the tables of this Plaza yet. `plaza index` creates them.');
}

export function unreachable(): GraphQLError {
  return unavailable('The database is busy or cannot be reached. Try again shortly.');
}

export function tooSlow(): GraphQLError {
  return overLimit(`The request ran past the limit of ${LIMITS.seconds} seconds. Ask for less at once.`);
}

/** What a client is told about a failed statement. The database's own words may quote SQL, so they are left out. */
export function explainFailure(error: unknown): GraphQLError {
  if (!(error instanceof DatabaseError)) return unreachable();
  const code = error.code ?? '';
  if (code === QUERY_CANCELED) return tooSlow();
  if (UNDEFINED_TABLE_OR_COLUMN.includes(code)) return notMigrated();
  return PASSING.test(code) ? unreachable() : internalError();
}
