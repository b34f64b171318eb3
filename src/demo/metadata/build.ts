import { denormalizeLookup, getLookupCodecBuilder } from '@polkadot-api/metadata-builders';
import { Hex as HexCodec, metadata as metadataCodec, type Codec, type V14 } from '@polkadot-api/substrate-bindings';
import { toHex, type Hex } from '../bytes.js';
import type { PalletShape, StorageShape } from '../shapes/pallet-shape.js';
import { EXTENSIONS } from '../shapes/types.js';
import { createRegistry, enumName, PALLETS } from './registry.js';

type Pallet = V14['pallets'][number];
type StorageEntry = NonNullable<Pallet['storage']>['items'][number];

const MAGIC_NUMBER = 0x6174656d;
const ZEROS = new Uint8Array(256);

export const EXTENSIONS_TYPE = `(${EXTENSIONS.map(([, type]) => type).join()})`;

const registry = createRegistry();
const idOf = (type: string): number => registry.idOf(type);

const runtime: V14 = {
  lookup: registry.lookup,
  pallets: PALLETS.map(describePallet),
  extrinsic: {
    version: 4,
    type: registry.intern(
      { tag: 'composite', value: [{ name: undefined, type: idOf('Bytes'), typeName: undefined, docs: [] }] },
      ['sp_runtime', 'generic', 'unchecked_extrinsic', 'UncheckedExtrinsic'],
      {
        Address: idOf('MultiAddress'),
        Call: idOf('RuntimeCall'),
        Signature: idOf('MultiSignature'),
        Extra: idOf(EXTENSIONS_TYPE),
      },
    ),
    signedExtensions: EXTENSIONS.map(([identifier, type, implicit]) => {
      return { identifier, type: idOf(type), additionalSigned: idOf(implicit) };
    }),
  },
  type: idOf('struct'),
  apis: [],
};

// The richer getLookupFn has a codec for module errors that encodes them three bytes short.
const codecById = getLookupCodecBuilder(denormalizeLookup(registry.lookup), HexCodec(32));
const codecs = new Map<string, Codec<unknown>>();

/** Accounts and byte arrays are hex, Vec<u8> is bytes, and a struct of one field is that field. */
export function codecOf<T = unknown>(type: string): Codec<T> {
  let codec = codecs.get(type);
  if (!codec) codecs.set(type, (codec = codecById(idOf(type))));
  return codec as Codec<T>;
}

/** Constants and defaults are encoded last, because their codecs come from the rest of the metadata. */
function withValues(pallet: Pallet): Pallet {
  const values = PALLETS.find(({ name }) => name === pallet.name)?.constants ?? {};
  const withDefault = (item: StorageEntry): StorageEntry => {
    if (item.modifier === 0) return item;
    const codec = codecById(item.type.tag === 'plain' ? item.type.value : item.type.value.value);
    return { ...item, fallback: toHex(codec.enc(codec.dec(ZEROS))) };
  };
  return {
    ...pallet,
    storage: pallet.storage && { ...pallet.storage, items: pallet.storage.items.map(withDefault) },
    constants: pallet.constants.map((constant) => {
      return { ...constant, value: toHex(codecById(constant.type).enc(values[constant.name]?.[1])) };
    }),
  };
}

/** The demo runtime's metadata, version 14. */
export const METADATA: Hex = toHex(
  metadataCodec.enc({
    magicNumber: MAGIC_NUMBER,
    metadata: { tag: 'v14', value: { ...runtime, pallets: runtime.pallets.map(withValues) } },
  }),
);

function describePallet(shape: PalletShape): Pallet {
  const { name, index, storage, constants = {} } = shape;
  const enumId = (kind: 'calls' | 'events' | 'errors'): number | undefined =>
    shape[kind] ? idOf(enumName(name, kind)) : undefined;
  return {
    name,
    index,
    storage: storage && { prefix: name, items: Object.entries(storage).map(describeStorage) },
    calls: enumId('calls'),
    events: enumId('events'),
    errors: enumId('errors'),
    constants: Object.entries(constants).map(([name, [type]]) => ({ name, type: idOf(type), value: '0x', docs: [] })),
    docs: [],
  };
}

function describeStorage([name, { keys = [], value, zeroByDefault }]: [string, StorageShape]): StorageEntry {
  const entry = { name, modifier: zeroByDefault ? 1 : 0, fallback: '0x00', docs: [] };
  if (keys.length === 0) return { ...entry, type: { tag: 'plain', value: idOf(value) } };
  const keyTypes = keys.map(([, type]) => type).join();
  const hashers = keys.map(([tag]) => ({ tag, value: undefined }));
  const key = idOf(keys.length > 1 ? `(${keyTypes})` : keyTypes);
  return { ...entry, type: { tag: 'map', value: { hashers, key, value: idOf(value) } } };
}
