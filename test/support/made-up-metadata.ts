import { existsSync, readFileSync } from 'node:fs';
import { $Metadata } from '@dedot/codecs';
import { named, toHex } from './made-up-encoder.js';
import { ASSET_HUB } from './runtimes/asset-hub.js';
import { EFINITY } from './runtimes/efinity.js';
import { KREIVO } from './runtimes/kreivo.js';
import { metadataOf } from './runtimes/notation.js';
import { SMALL_CHAINS } from './runtimes/small-chains.js';

const RUNTIMES = { ...KREIVO, ...ASSET_HUB, ...EFINITY, ...SMALL_CHAINS };
export const RUNTIME_NAMES = Object.keys(RUNTIMES);

/** The real metadata of each runtime that is not in the folder `metadata` under its own name. */
const REAL_FILES = {
  'kreivo-111': 'kreivo-story/metadata-111.scale',
  'kreivo-136': 'kreivo-136/metadata-136.scale',
  'asset-hub': 'samples/metadata-statemine-1000000.scale',
  'asset-hub-2022': 'samples/metadata-statemine-9290.scale',
  virto: 'virto-story/metadata-1.scale',
  kitties: 'kitties-old-story/metadata-100.scale',
  commodities: 'commodities-story/metadata-107.scale',
};
export const realFileOf = (name) => REAL_FILES[name] ?? `metadata/${name}.scale`;

const encoded = new Map();

/** The metadata of a runtime in ./runtimes, such as 'kreivo-122'. With PLAZA_TEST_REAL_METADATA, the real one. */
export function runtimeMetadata(name) {
  return process.env.PLAZA_TEST_REAL_METADATA ? realMetadata(realFileOf(name)) : describedMetadata(name);
}

export function describedMetadata(name) {
  if (!RUNTIMES[name]) throw new Error(`There is no runtime ${name} among ${RUNTIME_NAMES.join(', ')}`);
  if (!encoded.has(name)) encoded.set(name, metadataOf(RUNTIMES[name]));
  return Buffer.from(encoded.get(name));
}

export const SHARED = new URL('../../../shared/', import.meta.url);

/** For describe.skipIf, around tests that need real metadata or blocks. Says what is skipped. */
export function lacksShared(what) {
  const absent = !existsSync(new URL('chains', SHARED));
  if (absent) console.warn(`Skipping ${what}: ../shared, with its real metadata and blocks, is absent.`);
  return absent;
}

/** A file under ../shared/chains, such as 'metadata/kreivo-122.scale'. */
export function realMetadata(file) {
  return readFileSync(new URL(`chains/${file}`, SHARED));
}

/** Metadata of any version after `change(editor)`, for a runtime of which no file survives. */
export function editMetadata(bytes, change) {
  const metadata = $Metadata.tryDecode(bytes);
  change(new MetadataEditor(metadata.metadataVersioned.value));
  return Buffer.from($Metadata.tryEncode(metadata));
}

/** A type is given by its id, a primitive's or a named type's name, 'bytes', a list (a tuple) or an object (a struct). */
class MetadataEditor {
  constructor(readonly metadata) {}

  type(type) {
    const { types } = this.metadata;
    if (typeof type === 'number') return type;
    if (type === 'bytes') return this.add('Sequence', { typeParam: this.type('u8') });
    if (Array.isArray(type)) return this.add('Tuple', { fields: type.map((part) => this.type(part)) });
    if (typeof type === 'object') return this.add('Struct', { fields: this.fields(type) });
    const found = types.find(({ path, typeDef }) => typeDef.value.kind === type || path.at(-1) === type);
    if (!found) throw new Error(`The metadata has no type ${type}`);
    return found.id;
  }

  option(type) {
    const id = this.add('Enum', { members: [] }, ['Option']);
    this.metadata.types[id].params = [{ name: 'T', typeId: this.type(type) }];
    this.setVariant(id, 'None', []);
    this.setVariant(id, 'Some', [type]);
    return id;
  }

  /** Changes a type wherever it is used. */
  replaceType(type, replacement) {
    const { types } = this.metadata;
    const id = this.type(type);
    types[id] = { ...types[this.type(replacement)], id };
  }

  /** Adds the variant, or gives it other fields. */
  setVariant(type, name, fields) {
    const { members } = this.metadata.types[this.type(type)].typeDef.value;
    if (!members.some((member) => member.name === name))
      members.push({ name, index: Math.max(-1, ...members.map(({ index }) => index)) + 1, docs: [] });
    named(members, name).fields = this.fields(fields);
  }

  setEvent(path, fields) {
    const [{ event }, name] = this.locate(path);
    this.setVariant(event.typeId ?? event, name, fields);
  }

  setCall(path, fields) {
    const [{ calls }, name] = this.locate(path);
    this.setVariant(calls.typeId ?? calls, name, fields);
  }

  setConstant(path, bytes) {
    const [{ constants }, name] = this.locate(path);
    named(constants, name).value = toHex(bytes);
  }

  /** Adds or replaces an item. Its keys are hashed with Blake2_128Concat. */
  setStorage(path, keys, value) {
    const [{ storage }, name] = this.locate(path);
    const valueTypeId = this.type(value);
    const hashers = keys.map(() => 'blake2_128Concat');
    const storageType = keys.length
      ? { type: 'Map', value: { hashers, keyTypeId: this.type(keys.length > 1 ? keys : keys[0]), valueTypeId } }
      : { type: 'Plain', value: { valueTypeId } };
    const entry = { ...storage.entries[0], name, modifier: 'Optional', default: '0x00', storageType };
    this.removeStorage(path);
    storage.entries.push(entry);
  }

  /** The type of one field of a struct, for a name that several types have. */
  fieldType(type, name) {
    return named(this.metadata.types[this.type(type)].typeDef.value.fields, name).typeId;
  }

  valueTypeOf(path) {
    const [{ storage }, name] = this.locate(path);
    return named(storage.entries, name).storageType.value.valueTypeId;
  }

  removeStorage(path) {
    const [{ storage }, name] = this.locate(path);
    storage.entries = storage.entries.filter((entry) => entry.name !== name);
  }

  removePallets(pattern) {
    this.metadata.pallets = this.metadata.pallets.filter(({ name }) => !pattern.test(name));
  }

  private locate(path) {
    const [pallet, name] = path.split('.');
    return [named(this.metadata.pallets, pallet), name];
  }

  private fields(fields) {
    return Object.entries(fields).map(([name, type]) => ({
      name: Array.isArray(fields) ? undefined : name,
      typeId: this.type(type),
      docs: [],
    }));
  }

  private add(type, value, path = []) {
    const { types } = this.metadata;
    return types.push({ id: types.length, path, params: [], typeDef: { type, value }, docs: [] }) - 1;
  }
}
