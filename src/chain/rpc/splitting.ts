import type { Endpoint } from './endpoint.js';
import { RpcFailure, RpcRefusal } from './failures.js';

type ValuesReply = [{ block: string; changes: unknown[] }];

/** A call whose list or page is halved until each part fits the node's limits. The result is that of the whole call. */
export function callInParts<T>(
  endpoint: Endpoint,
  method: string,
  params: unknown[],
  signal?: AbortSignal,
): Promise<T> {
  const whole = endpoint.call<T>(method, params, signal);
  // The one call for which null is an answer.
  if (method === 'state_getStorage') return whole;
  return whole.then(
    (result) => checked(method, params, result),
    (error: unknown) => {
      const parts = error instanceof RpcRefusal && error.kind === 'size' && split(endpoint, method, params, signal);
      if (!parts) throw error;
      return parts as Promise<T>;
    },
  );
}

function split(
  endpoint: Endpoint,
  method: string,
  params: unknown[],
  signal?: AbortSignal,
): Promise<unknown> | undefined {
  const [list, ...rest] = params;
  if (method === 'state_getKeysPaged') return Number(params[1]) > 1 ? twoPages(endpoint, params, signal) : undefined;
  if (!Array.isArray(list) || list.length < 2) return undefined;
  const halves = [list.slice(0, list.length >> 1), list.slice(list.length >> 1)];
  const parts = Promise.all(halves.map((half) => callInParts<unknown[]>(endpoint, method, [half, ...rest], signal)));
  if (method !== 'state_queryStorageAt') return parts.then((results) => results.flat());
  return parts.then((results) => {
    const [[first], [second]] = results as [ValuesReply, ValuesReply];
    return [{ ...first, changes: first.changes.concat(second.changes) }];
  });
}

/** A short page means the end to its reader, so the two halves together are as long as the page asked for. */
async function twoPages(
  endpoint: Endpoint,
  [prefix, count, after, hash]: unknown[],
  signal?: AbortSignal,
): Promise<string[]> {
  const page = (length: number, start: unknown): Promise<string[]> =>
    callInParts(endpoint, 'state_getKeysPaged', [prefix, length, start, hash], signal);
  const half = Number(count) >> 1;
  const first = await page(half, after);
  return first.length < half ? first : first.concat(await page(Number(count) - half, first.at(-1)));
}

/** No list is not an empty list, and a key that is left out is not an absent one: a node gives null for that. */
function checked<T>(method: string, [keys]: unknown[], result: T): T {
  const isNothing = result === null || (method === 'chain_getBlock' && !(result as { block?: unknown }).block);
  if (isNothing) throw new RpcFailure('missing', `gave nothing for ${method}`);
  if (method === 'state_queryStorageAt' && Array.isArray(keys)) {
    const listed = (result as Partial<ValuesReply>)[0]?.changes?.length ?? 0;
    if (listed < keys.length && listed < new Set(keys).size)
      throw new RpcFailure('missing', `left keys out of ${method}`);
  }
  return result;
}
