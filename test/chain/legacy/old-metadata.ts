// Metadata V11 and V12, written byte by byte, so that it owes nothing to the library that reads it.
import { compact, toBytes } from '../../support/made-up-encoder.js';

export const join = (...parts) => Buffer.concat(parts.map(toBytes));
export const list = (items, encode = (item) => item) => join(compact(items.length), ...items.map((i) => encode(i)));
export const sized = (bytes) => join(compact(toBytes(bytes).length), bytes);

const NO_DOCS = [0];
const HASHERS = { blake2_128_concat: 2, identity: 6 };
const optional = (value, encode) => (value ? join([1], encode(value)) : [0]);
const entries = (record, encode) => list(Object.entries(record), ([name, value]) => join(sized(name), encode(value)));

function storageItem({ hasher, key, value, empty }) {
  const type = key ? join([1, HASHERS[hasher]], sized(key), sized(value), [0]) : join([0], sized(value));
  return join([1], type, sized(empty), NO_DOCS);
}

export function oldMetadata(version, pallets, extensions) {
  const pallet = ({ name, prefix = name, index, storage, calls, events, constants = {} }) =>
    join(
      sized(name),
      optional(storage, (items) => join(sized(prefix), entries(items, storageItem))),
      optional(calls, (all) => entries(all, (args) => join(entries(args, sized), NO_DOCS))),
      optional(events, (all) => entries(all, (args) => join(list(args, sized), NO_DOCS))),
      entries(constants, ([type, value]) => join(sized(type), sized(value), NO_DOCS)),
      list([]),
      version >= 12 ? [index] : [],
    );
  return join('meta', [version], list(pallets, pallet), [4], list(extensions, sized));
}
