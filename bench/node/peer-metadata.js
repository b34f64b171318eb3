// The demo runtime's metadata, with what the peers expect of every runtime and Plaza does not read.
import { metadata as codec } from '@polkadot-api/substrate-bindings';
import { toHex } from '../../dist/src/chain/values.js';
import { METADATA } from '../../dist/src/demo/metadata/build.js';

const decoded = codec.dec(METADATA);
const { lookup, pallets } = decoded.metadata.value;
const add = (path, tag, value) =>
  lookup.push({ id: lookup.length, path, params: [], def: { tag, value }, docs: [] }) - 1;

const item = add(['sp_runtime', 'generic', 'digest', 'DigestItem'], 'variant', [
  { name: 'RuntimeEnvironmentUpdated', fields: [], index: 8, docs: [] },
]);
const logs = { name: 'logs', type: add([], 'sequence', item), docs: [] };
const digest = add(['sp_runtime', 'generic', 'digest', 'Digest'], 'composite', [logs]);
const { storage } = pallets.find(({ name }) => name === 'System');
storage.items.push({ name: 'Digest', modifier: 1, type: { tag: 'plain', value: digest }, fallback: '0x00', docs: [] });

// polkadot.js finds a runtime's accounts and events through these type parameters.
const named = (name) => lookup.find(({ path }) => path.at(-1) === name);
const parameters = (types) => Object.entries(types).map(([name, type]) => ({ name, type: named(type).id }));
named('MultiAddress').params = parameters({ AccountId: 'AccountId32' });
named('EventRecord').params = parameters({ E: 'RuntimeEvent', T: 'H256' });

export const PEER_METADATA = toHex(codec.enc(decoded));
