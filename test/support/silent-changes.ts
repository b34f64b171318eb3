// Changes to storage that no event tells of, by each of the ways that a chain has.
import { expect, onTestFinished } from 'vitest';
import { Runtime } from '../../src/chain/runtime/runtime.js';
import { RuntimeMapping } from '../../src/mappings/runtime-mapping.js';
import { verify } from '../verify/verifying.js';
import { indexChain } from './indexing.js';
import { account } from './made-up-chain.js';
import { call, toBytes } from './made-up-encoder.js';

/** Each runs `change` in a new block. */
export const SILENT_WAYS = {
  'an upgrade'(chain, change) {
    const { metadata, version } = chain.runtimes.at(-1);
    chain.block(() => chain.upgrade({ metadata, specVersion: version.specVersion + 1 }));
    chain.block(change);
  },
  "root's writes"(chain, change) {
    chain.block(() => {
      change();
      const writes = [...chain.blocks.at(-1).storage];
      const removed = writes.filter(([, value]) => value === null).map(([key]) => key);
      const items = writes.filter(([, value]) => value !== null);
      chain.signed(account('root'), call('System.set_storage', { items }));
      chain.signed(account('root'), call('System.kill_storage', { keys: removed }));
    });
  },
};

/** Indexes the chain, and expects `verify` to find no difference at its end. Gives what indexChain gives. */
export async function indexAndVerify(chain) {
  const node = await chain.serve();
  onTestFinished(() => node.close());
  const index = await indexChain(node.endpoint);
  const { differences, unchecked } = await verify(node.endpoint, index.databaseUrl);
  expect({ differences, unchecked }).toEqual({ differences: [], unchecked: [] });
  return index;
}

/** The entities of which the chain's last block changed a row. */
export async function entitiesChanged(chain, { rows }) {
  const sql = `SELECT DISTINCT entry ->> 0 AS entity FROM plaza_internal.feed, json_array_elements(changes) entry
    WHERE block_number = $1 ORDER BY 1`;
  return (await rows(sql, [chain.height])).map(({ entity }) => entity);
}

/** The storage items of the chain's runtime whose keys are mapped to rows of these entities, as "Pallet.Item". */
export function mappedItems(chain, entities) {
  const { metadata, version } = chain.runtimes.at(-1);
  const runtime = new Runtime(version, toBytes(metadata));
  const mappings = new RuntimeMapping(runtime, undefined).adapters.flatMap(({ keys }) => keys ?? []);
  const present = mappings.filter(
    ({ pallet, item, state }) => entities.includes(state.entity.name) && runtime.pallet(pallet)?.hasStorage(item),
  );
  return [...new Set(present.map(({ pallet, item }) => `${pallet}.${item}`))].sort();
}
