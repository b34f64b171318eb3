import type { V14 } from '@polkadot-api/substrate-bindings';
import type { ModuleMetadataV13, StorageEntryMetadataV13, StorageHasherV13 } from '@polkadot/types/interfaces';
import { toHex } from '../values.js';
import { enumOf, field, type Lookup, member } from './lookup.js';

type Pallet = V14['pallets'][number];
type Item = NonNullable<Pallet['storage']>['items'][number];
type Hasher = Extract<Item['type'], { tag: 'map' }>['value']['hashers'][number];
/** The id of a type that the pallet names. */
export type Resolve = (type: { toString(): string }) => number;

export function callsOf({ name, calls }: ModuleMetadataV13, lookup: Lookup, resolve: Resolve): number | undefined {
  if (calls.isNone) return undefined;
  return lookup.add(`calls of ${name.toString()}`, () =>
    enumOf(
      calls.unwrap().map((call, index) => {
        const args = call.args.map((arg) => field(resolve(arg.type), arg.name.toString()));
        return member(call.name.toString(), index, args);
      }),
    ),
  );
}

export function eventsOf({ name, events }: ModuleMetadataV13, lookup: Lookup, resolve: Resolve): number | undefined {
  if (events.isNone) return undefined;
  return lookup.add(`events of ${name.toString()}`, () =>
    enumOf(
      events.unwrap().map((event, index) => {
        const fields = event.args.map((arg) => field(resolve(arg)));
        return member(event.name.toString(), index, fields);
      }),
    ),
  );
}

export function palletOf(module: ModuleMetadataV13, index: number, lookup: Lookup, resolve: Resolve): Pallet {
  const storage = module.storage.unwrapOr(undefined);
  return {
    name: module.name.toString(),
    index,
    // The prefix is the pallet's own choice, and need not be its name in the runtime.
    storage: storage && {
      prefix: storage.prefix.toString(),
      items: storage.items.map((item) => ({
        name: item.name.toString(),
        modifier: item.modifier.isOptional ? 0 : 1,
        type: storageType(item, lookup, resolve),
        fallback: toHex(item.fallback),
        docs: [],
      })),
    },
    calls: callsOf(module, lookup, resolve),
    events: eventsOf(module, lookup, resolve),
    constants: module.constants.map(({ name, type, value }) => ({
      name: name.toString(),
      type: resolve(type),
      value: toHex(value),
      docs: [],
    })),
    errors: undefined,
    docs: [],
  };
}

function storageType({ type }: StorageEntryMetadataV13, lookup: Lookup, resolve: Resolve): Item['type'] {
  const map = (hashers: StorageHasherV13[], keys: number[], value: number): Item['type'] => ({
    tag: 'map',
    value: {
      hashers: hashers.map((hasher) => ({ tag: hasher.type.replace('_', ''), value: undefined }) as Hasher),
      key: lookup.add(`keys ${keys.join()}`, () => ({ def: { tag: 'tuple', value: keys } })),
      value,
    },
  });
  if (type.isPlain) return { tag: 'plain', value: resolve(type.asPlain) };
  if (type.isMap) return map([type.asMap.hasher], [resolve(type.asMap.key)], resolve(type.asMap.value));
  if (type.isNMap) return map(type.asNMap.hashers, type.asNMap.keyVec.map(resolve), resolve(type.asNMap.value));
  const { hasher, key2Hasher, key1, key2, value } = type.asDoubleMap;
  return map([hasher, key2Hasher], [resolve(key1), resolve(key2)], resolve(value));
}
