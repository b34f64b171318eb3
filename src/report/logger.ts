export type LogFields = Record<string, string | number | boolean | null | undefined>;

export type LogLevel = 'debug' | 'info' | 'warn';

/** A message is a fixed sentence; whatever varies, and all text from a chain, goes in the fields. */
export interface Logger {
  /** Absent while debugging is off, so `logger.debug?.(message, fields)` then does not even build its fields. */
  debug?(message: string, fields?: LogFields): void;
  info(message: string, fields?: LogFields): void;
  warn(message: string, fields?: LogFields): void;
}

// The terminal's progress line follows these two.
export const NODE_LOST = 'The node failed; trying again';
export const NODE_BACK = 'The node is back';
