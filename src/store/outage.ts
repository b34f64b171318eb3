/** PostgreSQL went away, or cannot be written for now. It is worth trying again. */
export class DatabaseOutage extends Error {
  override name = 'DatabaseOutage';
}

/** The error of a wait that `lock_timeout` ended. */
export const LOCK_NOT_AVAILABLE = '55P03';

/** A broken connection, a shutdown or start-up, a deadlock, and a primary that has become a standby. */
const PASSING_CODES = /^(08...|57P0[1235]|40P01|25006|ECONNRESET|EPIPE|ETIMEDOUT)$/;

export function isOutage(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code = '' } = error as { code?: string };
  return error instanceof DatabaseOutage || PASSING_CODES.test(code) || isOutage(error.cause);
}
