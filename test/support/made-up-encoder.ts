// Encodes with dedot alone, so that a mistake in Plaza's decoding cannot hide behind the same mistake here.
import { $Metadata, TypeRegistry } from '@dedot/codecs';
import { HASHERS, normalizeName, stringPascalCase } from '@dedot/utils';

export const toHex = (...parts) => `0x${Buffer.concat(parts.map(toBytes)).toString('hex')}`;
export const blake2 = (...parts) => toHex(HASHERS.blake2_256(toBytes(toHex(...parts))));

/** Takes 0x-hex, text, or a list of bytes. */
export function toBytes(value) {
  return typeof value === 'string' && value.startsWith('0x') ? Buffer.from(value.slice(2), 'hex') : Buffer.from(value);
}

export function compact(count) {
  const width = count < 2 ** 6 ? 1 : count < 2 ** 14 ? 2 : 4;
  return littleEndian(count * 4 + Math.log2(width), width);
}

export function littleEndian(value, width) {
  return Buffer.from(Array.from({ length: width }, (_, i) => Number((BigInt(value) >> BigInt(8 * i)) & 0xffn)));
}

/** A call or an event as a value: call('System.remark', { remark: 'hi' }). */
export function call(path, fields = undefined) {
  const [pallet, name] = path.split('.');
  return { [pallet]: { [name]: fields } };
}

/**
 * Values are written with the metadata's own names. A variant is 'Name' or { Name: fields }, None is undefined, and a
 * wrapper of one unnamed field is that field. Whatever is left out is zero, empty or the first variant.
 */
export class Encoder {
  constructor(metadataBytes) {
    this.metadata = $Metadata.tryDecode(metadataBytes).latest;
    // Without their paths no type is special to dedot, so all take values in one way.
    this.registry = new TypeRegistry(this.metadata.types.map((type) => ({ ...type, path: [] })));
  }

  encode(typeId, value) {
    return Buffer.from(this.registry.findCodec(typeId).tryEncode(this.toDedot(typeId, value)));
  }

  call(value) {
    return toHex(this.encode(this.metadata.extrinsic.callTypeId, value));
  }

  pallet(name) {
    return named(this.metadata.pallets, name);
  }

  constant(path) {
    const [pallet, name] = path.split('.');
    const { typeId, value } = named(this.pallet(pallet).constants, name);
    return this.registry.findCodec(typeId).tryDecode(value);
  }

  /** The DispatchError for a pallet's own error, such as 'Assets.BalanceLow'. */
  error(path) {
    const [pallet, name] = path.split('.');
    const { index, error } = this.pallet(pallet);
    const member = named(this.metadata.types[error.typeId].typeDef.value.members, name);
    return { Module: { index, error: [member.index] } };
  }

  hasStorage(path) {
    const [pallet, name] = path.split('.');
    return this.metadata.pallets.some((p) => p.name === pallet && p.storage?.entries.some((e) => e.name === name));
  }

  storageKey(path, keys) {
    const { prefix, name, hashers = [], keyTypeId } = this.storageItem(path);
    if (keys.length !== hashers.length) throw new Error(`${path} takes ${hashers.length} keys`);
    const keyTypes = hashers.length > 1 ? this.metadata.types[keyTypeId].typeDef.value.fields : [keyTypeId];
    const hashed = hashers.map((hasher, i) => HASHERS[hasher](this.encode(keyTypes[i], keys[i])));
    return toHex(HASHERS.twox128(toBytes(prefix)), HASHERS.twox128(toBytes(name)), ...hashed);
  }

  storageValue(path, value) {
    return toHex(this.encode(this.storageItem(path).valueTypeId, value));
  }

  /** `format` is the first byte: 0x04 or 0x05 bare, 0x84 signed, 0x45 general. */
  extrinsic({ format, signer, extensions = {}, version = 0, call }) {
    const { addressTypeId, signatureTypeId, signedExtensions, signedExtensionsByVersion } = this.metadata.extrinsic;
    const used = signedExtensionsByVersion.get(version)?.map((at) => signedExtensions[at]) ?? signedExtensions;
    const extra = () => used.map(({ ident, typeId }) => this.encode(typeId, extensions[ident]));
    const parts = [[format]];
    if (format === 0x45) parts.push([version], ...extra());
    if (format === 0x84) {
      const address = this.unwrap(addressTypeId).type === 'Enum' ? { Id: signer } : signer;
      parts.push(this.encode(addressTypeId, address), this.encode(signatureTypeId, undefined), ...extra());
    }
    const body = toBytes(toHex(...parts, this.call(call)));
    return toHex(compact(body.length), body);
  }

  private storageItem(path) {
    const [pallet, name] = path.split('.');
    const { prefix, entries } = this.pallet(pallet).storage;
    return { prefix, name, ...named(entries, name).storageType.value };
  }

  private unwrap(typeId) {
    const { typeDef } = this.metadata.types[typeId];
    const [only, ...others] = typeDef.value.fields ?? [];
    return only !== undefined && !only.name && others.length === 0 ? this.unwrap(only.typeId ?? only) : typeDef;
  }

  private toDedot(typeId, value) {
    const { path, typeDef } = this.metadata.types[typeId];
    const { fields, members, typeParam, len, kind } = typeDef.value;
    if (path.join() === 'Option') return this.variant(members, value === undefined ? 'None' : { Some: value });
    if (members) return this.variant(members, value);
    if (typeDef.type === 'Struct') return fields.length ? this.fields(fields, value) : {};
    if (typeDef.type === 'Tuple')
      return this.fields(
        fields.map((id) => ({ typeId: id })),
        value,
      );
    if (typeDef.type === 'Compact') return this.toDedot(typeParam, value);
    if (kind === 'bool') return value ?? false;
    if (kind === 'str') return value ?? '';
    if (kind) return Number(kind.slice(1)) > 32 ? BigInt(value ?? 0) : Number(value ?? 0);
    if (this.unwrap(typeParam).value.kind === 'u8') return toHex(Buffer.concat([toBytes(value ?? [])], len));
    return Array.from({ length: len ?? value?.length ?? 0 }, (_, i) => this.toDedot(typeParam, value?.[i]));
  }

  private variant(members, value) {
    const [name, payload] = typeof value === 'object' ? Object.entries(value)[0] : [value ?? members[0].name];
    const { fields } = named(members, name);
    if (members.every((member) => member.fields.length === 0)) return name;
    return { type: stringPascalCase(name), ...(fields.length > 0 && { value: this.fields(fields, payload) }) };
  }

  private fields(fields, value) {
    if (!fields[0]?.name) {
      if (fields.length === 1) return this.toDedot(fields[0].typeId, value);
      return fields.map(({ typeId }, i) => this.toDedot(typeId, value?.[i]));
    }
    for (const name of Object.keys(value ?? {})) named(fields, name);
    return Object.fromEntries(fields.map((f) => [normalizeName(f.name), this.toDedot(f.typeId, value?.[f.name])]));
  }
}

export function named(list, name) {
  const found = list.find((entry) => entry.name === name);
  if (!found) throw new Error(`The metadata has no ${name} among ${list.map((entry) => entry.name).join(', ')}`);
  return found;
}
