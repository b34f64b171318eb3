import { UserError } from '../../report/errors.js';
import type { Endpoint } from './endpoint.js';
import { cannotReach } from './endpoints.js';
import type { Shortfalls } from './failover.js';
import { RpcError } from './refusals.js';
import type { Shortfall } from './refusals.js';

/** A block that was asked for is not on the node's chain: a fork took it away, or its hash was wrong. */
export class BlockGoneError extends UserError {}

const REMEDIES: Partial<Record<Shortfall['kind'], string>> = {
  pruned: 'Use an archive node, or start a new database from a recent block with --from.',
  size: "Raise the node's --rpc-max-response-size, or add an --endpoint with a higher limit.",
  conflict: 'If the chain was reset, use another --data-dir or --database-url; otherwise use another endpoint.',
  other: 'Use an archive node that allows this call, then run the same command again.',
};
export const SYNCED_NODE = 'Use an archive node that is fully synced.';

/** A line for each endpoint, and then the remedies. */
export function explain(all: Endpoint[], shortfalls: Shortfalls, height?: number): string {
  const block = height === undefined ? undefined : `block ${height.toLocaleString('en')}`;
  const causes = all.map((endpoint) => {
    const shortfall = shortfalls.get(endpoint);
    return shortfall ? `${endpoint.name} ${predicate(shortfall, block)}.` : cannotReach(endpoint);
  });
  // A refusal that names one of our flags comes from "plaza replay", and brings its own remedy.
  const lacking = [...shortfalls.values()].filter(({ message }) => !message.includes('--from'));
  return [...causes, ...new Set(lacking.map(({ kind }) => REMEDIES[kind] ?? SYNCED_NODE))].join('\n');
}

function predicate(shortfall: Shortfall, block: string | undefined): string {
  const where = block ? ` for ${block}` : '';
  if (!(shortfall instanceof RpcError))
    return shortfall.kind === 'missing' ? shortfall.message + where : shortfall.message;
  if (shortfall.kind === 'pruned') return `has discarded the state of ${block ?? 'a block'}: it is not an archive node`;
  return `refused ${shortfall.method}${where}: ${shortfall.text}`;
}
