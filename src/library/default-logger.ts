import { jsonOutput } from '../app/json-output.js';
import type { Logger } from '../report/logger.js';

/** JSON lines on standard error, since standard output is the host program's. */
export const defaultLogger = (): Logger => jsonOutput(process.stderr).logger;
