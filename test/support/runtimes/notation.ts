// A runtime is described as its difference from another. Types are written as in Rust, as in src/demo/shapes.
//
//   calls, events, errors   A list of variants, each added or replaced. `A | B { … }` gives both those fields, and
//                           `-A | B` takes both away.
//   storage                 { Item: 'key, twox key, identity key -> value' }, or only 'value'. A key with no hasher has
//                           Blake2_128Concat. After `or zero`, an absent entry reads as the type's zero.
//   constants               { Name: [type, value] }
//   extensions              Their names in order. Each carries the type of its name, or nothing.
//
// A pallet, a storage item or a constant that is null is taken away.
import { $Metadata, MAGIC_NUMBER, Metadata } from '@dedot/codecs';
import { encodeRuntime } from '../../../src/demo/metadata/encode.js';
import { toBytes } from '../made-up-encoder.js';

const HASHERS = { twox: 'Twox64Concat', identity: 'Identity' };
const LISTS = ['calls', 'events', 'errors'];

export const amend = (runtime, ...changes) => changes.reduce(amendOnce, runtime);

function amendOnce(runtime, { pallets = {}, types = {}, ...rest }) {
  const amended = { ...runtime, ...rest, pallets: { ...runtime.pallets }, types: { ...runtime.types } };
  for (const [name, change] of Object.entries(pallets)) {
    if (change) amended.pallets[name] = amendPallet(runtime.pallets[name] ?? {}, change);
    else delete amended.pallets[name];
  }
  for (const [name, source] of Object.entries(types)) {
    const path = Object.keys(amended.types).find((key) => key.endsWith(`::${name}`));
    amended.types[path ?? name] = source;
  }
  return amended;
}

export function amendPallet(pallet, change) {
  const amended = { ...pallet, ...change };
  for (const list of LISTS) if (change[list]) amended[list] = amendVariants(pallet[list] ?? '', change[list]);
  for (const part of ['storage', 'constants']) {
    const entries = Object.entries({ ...pallet[part], ...change[part] }).filter(([, shape]) => shape);
    amended[part] = entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }
  return amended;
}

/** Another instance of a pallet, with some of its types' names replaced. */
export function instanceOf(pallet, index, types = {}) {
  const renamed = JSON.stringify(pallet).replace(/\w+/g, (word) => (Object.hasOwn(types, word) ? types[word] : word));
  return { ...JSON.parse(renamed), index };
}

/** The runtime's metadata, in its `format`: 14, 15 or 16. */
export function metadataOf({ pallets, types, extensions, format }) {
  const { metadata } = encodeRuntime({
    pallets: Object.entries(pallets).map(([name, pallet]) => ({ ...pallet, name, storage: storageOf(pallet) })),
    // With a path, a type can be found by its name in a MetadataEditor.
    types: mapEntries(types, ([name, source]) => [name.includes('::') ? name : `made_up::${name}`, source]),
    extensions: extensions.split(/\s+/).map((name) => [name, name in types ? name : '()', '()']),
  });
  return convert($Metadata.tryDecode(toBytes(metadata)), format);
}

function convert(metadata, format) {
  const v14 = metadata.metadataVersioned.value;
  // dedot finds the runtime's events by this parameter, which a real EventRecord has.
  const record = v14.types.find(({ path }) => path.at(-1) === 'EventRecord');
  record.params = [{ name: 'E', typeId: record.typeDef.value.fields[1].typeId }];
  const v16 = metadata.latest;
  v16.extrinsic.versions = [4, 5];
  // Nothing reads the enum of all errors, so an empty type stands in for it.
  v16.outerEnums.errorEnumTypeId = v14.runtimeType;
  const v15 = { ...v16, runtimeType: v14.runtimeType, pallets: v14.pallets.map((pallet) => ({ ...pallet, docs: [] })) };
  const value = { 14: v14, 15: v15, 16: v16 }[format];
  return Buffer.from($Metadata.tryEncode(new Metadata(MAGIC_NUMBER, { type: `V${format}`, value })));
}

function amendVariants(list, changes) {
  const variants = new Map();
  for (const entry of [...split(list), ...split(changes)]) {
    const [, minus, names, fields] = /^(-?)([\w|\s]+)(.*)$/s.exec(entry);
    for (const name of names.match(/\w+/g)) {
      if (!minus) variants.set(name, name + fields);
      else if (!variants.delete(name)) throw new Error(`There is no variant ${name} to take away`);
    }
  }
  return [...variants.values()].join();
}

/** At the commas that no bracket encloses. */
function split(list) {
  const parts = [''];
  let depth = 0;
  for (const character of list) {
    if ('({[<'.includes(character)) depth++;
    if (')}]>'.includes(character)) depth--;
    if (character === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts.map((part) => part.trim()).filter(Boolean);
}

function storageOf({ storage }) {
  return storage && mapEntries(storage, ([name, item]) => [name, typeof item === 'string' ? parseItem(item) : item]);
}

function parseItem(source) {
  const [, keys = '', value, orZero] = /^(?:(.*)->)?(.*?)( or zero)?$/s.exec(source);
  const hashed = split(keys).map((key) => {
    const [, hasher, type] = /^(?:(twox|identity) )?(.*)$/s.exec(key);
    return [HASHERS[hasher] ?? 'Blake2128Concat', type];
  });
  return { keys: hashed, value, zeroByDefault: Boolean(orZero) };
}

const mapEntries = (object, change) => Object.fromEntries(Object.entries(object).map(change));
