// The indexed demo chain behind the API, and what the simulator says of it.
import { AccountId } from '@polkadot-api/substrate-bindings';
import { startDemoNode } from '../../../src/demo/node.js';
import { DOLLAR } from '../../../src/demo/story/cast.js';
import { codecs, eventsOf } from '../../demo/served.js';
import { indexChain } from '../../support/indexing.js';
import { serve } from '../serve.js';

/** The account that the cookbook gives as SS58. */
export const ME = '0x6031d90f20faec69844a35edf0b9fe4624c3a90269dcdd3b323a6624905eea82';

export const text = (bytes) => Buffer.from(bytes).toString();
export const timeOf = (block) => new Date(Date.UTC(2025, 0, 6, block)).toISOString();
export const sorted = (items) => items.map((item) => JSON.stringify(item)).sort();
export const descending = (items, key) => items.toSorted((a, b) => Number(key(b) - key(a)));

/** By ICU's exact decimals, which share nothing with the API's. */
const exact = new Intl.NumberFormat('en', { useGrouping: false, maximumFractionDigits: 20 });
export const units = (amount, decimals) => exact.format(`${amount}e-${decimals}`);
export const dollars = (amount) => units(amount, 6);
export const native = (amount) => units(amount, 12);

export async function openDemo() {
  const node = await startDemoNode({ blockTimeMs: 0 });
  const { databaseUrl } = await indexChain(node.url).finally(() => node.close());
  const events = eventsOf(node.chain);
  const emitted = (...names) => events.filter(({ name }) => names.includes(name));
  const { chain } = node;
  return { api: await serve(databaseUrl), chain, state: chain.state, head: chain.state.height, events, emitted };
}

/** One entry of the chain's storage after a block. */
export function storedAt({ archive }, height, pallet, item, ...key) {
  const { keys, value } = codecs.buildStorage(pallet, item);
  const bytes = archive.storageAt(height, keys.enc(...key));
  return bytes ? value.dec(bytes) : undefined;
}

export const addressOf = (account) => AccountId().dec(account);
export const hexOf = (address) => `0x${Buffer.from(AccountId().enc(address)).toString('hex')}`;

export function dollarsAt(chain, height, account) {
  const read = (pallet, item) => storedAt(chain, height, pallet, item, DOLLAR, addressOf(account));
  return { free: read('Assets', 'Account').balance, held: read('AssetsHolder', 'BalancesOnHold') ?? 0n };
}
