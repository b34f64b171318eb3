import { denormalizeLookup, getLookupCodecBuilder } from '@polkadot-api/metadata-builders';
import { type Codec, Hex as HexCodec, metadata as metadataCodec, type V14 } from '@polkadot-api/substrate-bindings';
import { type Hex, toHex } from '../../chain/values.js';
import type { PalletShape, RuntimeShape, StorageShape } from '../shapes/pallet-shape.js';
import { TypeRegistry } from './type-registry.js';

type Pallet = V14['pallets'][number];
type StorageEntry = NonNullable<Pallet['storage']>['items'][number];
type CodecById = (id: number) => Codec<unknown>;

export interface EncodedRuntime {
  /** Version 14. */
  metadata: Hex;
  /** Accounts and byte arrays are hex, Vec<u8> is bytes, and a struct of one field is that field. */
  codecOf: (type: string) => Codec<unknown>;
}

const MAGIC_NUMBER = 0x6174656d;
const ZEROS = new Uint8Array(256);
const KINDS = { calls: 'Call', events: 'Event', errors: 'Error' } as const;
type Kind = keyof typeof KINDS;

export function encodeRuntime(shape: RuntimeShape): EncodedRuntime {
  const { pallets, types } = shape;
  const registry = new TypeRegistry({
    ...types,
    ...enumsOf(pallets, 'calls'),
    ...enumsOf(pallets, 'events'),
    ...enumsOf(pallets, 'errors'),
  });
  const runtime: V14 = {
    lookup: registry.lookup,
    pallets: pallets.map((pallet) => describePallet(pallet, registry)),
    extrinsic: describeExtrinsic(shape, registry),
    type: registry.idOf('struct'),
    apis: [],
  };
  // The richer getLookupFn has a codec for module errors that encodes them three bytes short.
  const codecById: CodecById = getLookupCodecBuilder(denormalizeLookup(registry.lookup), HexCodec(32));
  // Constants and defaults are encoded last, because their codecs come from the rest of the metadata.
  runtime.pallets = runtime.pallets.map((pallet, at) => withValues(pallet, pallets[at]?.constants, codecById));
  const bytes = metadataCodec.enc({ magicNumber: MAGIC_NUMBER, metadata: { tag: 'v14', value: runtime } });
  return { metadata: toHex(bytes), codecOf: (type) => codecById(registry.idOf(type)) };
}

/** The tuple of all that an extrinsic carries for its extensions. */
export function extensionsType({ extensions }: RuntimeShape): string {
  return `(${extensions.map(([, type]) => type).join()})`;
}

/** Each pallet's enum of this kind, and the runtime's enum over them all. */
function enumsOf(pallets: PalletShape[], kind: Kind): Record<string, string> {
  const enums: Record<string, string> = {};
  const outerVariants: string[] = [];
  for (const { name, index, [kind]: variants } of pallets) {
    if (!variants) continue;
    enums[name + KINDS[kind]] = `enum { ${variants} }`;
    outerVariants.push(`${name}(${name + KINDS[kind]}) = ${index}`);
  }
  return { ...enums, [`kreivo_runtime::Runtime${KINDS[kind]}`]: `enum { ${outerVariants.join()} }` };
}

function describePallet(shape: PalletShape, registry: TypeRegistry): Pallet {
  const { name, index, storage, constants = {} } = shape;
  const enumId = (kind: Kind): number | undefined => (shape[kind] ? registry.idOf(name + KINDS[kind]) : undefined);
  const items = Object.entries(storage ?? {}).map(([item, shape]) => describeStorage(item, shape, registry));
  return {
    name,
    index,
    storage: storage && { prefix: name, items },
    calls: enumId('calls'),
    events: enumId('events'),
    errors: enumId('errors'),
    constants: Object.entries(constants).map(([name, [type]]) => {
      return { name, type: registry.idOf(type), value: '0x', docs: [] };
    }),
    docs: [],
  };
}

function describeStorage(name: string, shape: StorageShape, registry: TypeRegistry): StorageEntry {
  const { keys = [], value, zeroByDefault } = shape;
  const entry = { name, modifier: zeroByDefault ? 1 : 0, fallback: '0x00', docs: [] };
  if (keys.length === 0) return { ...entry, type: { tag: 'plain', value: registry.idOf(value) } };
  const keyTypes = keys.map(([, type]) => type).join();
  const hashers = keys.map(([tag]) => ({ tag, value: undefined }));
  const key = registry.idOf(keys.length > 1 ? `(${keyTypes})` : keyTypes);
  return { ...entry, type: { tag: 'map', value: { hashers, key, value: registry.idOf(value) } } };
}

function describeExtrinsic(shape: RuntimeShape, registry: TypeRegistry): V14['extrinsic'] {
  const bytes = { name: undefined, type: registry.idOf('Bytes'), typeName: undefined, docs: [] };
  const path = ['sp_runtime', 'generic', 'unchecked_extrinsic', 'UncheckedExtrinsic'];
  const type = registry.intern({ tag: 'composite', value: [bytes] }, path, {
    Address: registry.idOf('MultiAddress'),
    Call: registry.idOf('RuntimeCall'),
    Signature: registry.idOf('MultiSignature'),
    Extra: registry.idOf(extensionsType(shape)),
  });
  const signedExtensions = shape.extensions.map(([identifier, carried, implicit]) => {
    return { identifier, type: registry.idOf(carried), additionalSigned: registry.idOf(implicit) };
  });
  return { version: 4, type, signedExtensions };
}

function withValues(pallet: Pallet, values: PalletShape['constants'], codecById: CodecById): Pallet {
  function withDefault(item: StorageEntry): StorageEntry {
    if (item.modifier === 0) return item;
    const codec = codecById(item.type.tag === 'plain' ? item.type.value : item.type.value.value);
    return { ...item, fallback: toHex(codec.enc(codec.dec(ZEROS))) };
  }
  return {
    ...pallet,
    storage: pallet.storage && { ...pallet.storage, items: pallet.storage.items.map(withDefault) },
    constants: pallet.constants.map((constant) => {
      return { ...constant, value: toHex(codecById(constant.type).enc(values?.[constant.name]?.[1])) };
    }),
  };
}
