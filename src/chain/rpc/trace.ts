import type { Logger } from '../../report/logger.js';
import { describeRefusal } from './failures.js';
import type { RpcCall, RpcReply } from './transport.js';

/** Enough for a hash, or for the part of a key that names its storage item. */
const LONGEST_PARAMETER = 66;
const LONGEST_REASON = 200;

/** Told of each call that was sent: its reply, the failure of its connection, or undefined if it was left unanswered. */
export type Trace = (call: RpcCall, outcome: RpcReply | Error | undefined, ms: number) => void;

/** Undefined while debugging is off. `hide` takes credentials out of a node's words. */
export function rpcTrace(logger: Logger, endpoint: string, hide: (text: string) => string): Trace | undefined {
  if (!logger.debug) return undefined;
  return ({ method, params, retries = 0 }, result, ms) => {
    const { outcome, reason } = outcomeOf(result);
    logger.debug?.('RPC call', {
      endpoint,
      method,
      params: params.map(summaryOf).join(', '),
      ms: Math.round(ms),
      retries,
      outcome,
      ...(reason && { reason: cut(hide(reason), LONGEST_REASON) }),
    });
  };
}

function outcomeOf(result: RpcReply | Error | undefined): { outcome: string; reason?: string } {
  if (result instanceof Error) return { outcome: 'failed', reason: result.message };
  if (result?.error) return { outcome: 'refused', reason: describeRefusal(result.error).text };
  if (result?.result === undefined) return { outcome: 'unanswered' };
  return { outcome: result.result === null ? 'null' : 'ok' };
}

function summaryOf(param: unknown): string {
  if (!Array.isArray(param)) return cut(String(param), LONGEST_PARAMETER);
  const more = param.length > 1 ? ` and ${param.length - 1} more` : '';
  return `[${param.slice(0, 1).map(summaryOf).join()}${more}]`;
}

function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}
