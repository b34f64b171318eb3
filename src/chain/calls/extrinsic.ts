import { ByteReader } from '../runtime/byte-reader.js';
import type { Runtime, RuntimeCall } from '../runtime/runtime.js';
import type { Hex } from '../values.js';

const BARE = [0x04, 0x05];
const SIGNED = 0x84;
const GENERAL = 0x45;

export interface Extrinsic {
  /** Only a signed extrinsic has one. */
  address?: unknown;
  extensions: Record<string, unknown>;
  call: RuntimeCall;
}

/** The first byte tells the format: metadata before V16 claims version 4 even where 5 is in use. */
export function decodeExtrinsic(runtime: Runtime, bytes: Hex): Extrinsic {
  const reader = new ByteReader(bytes);
  const part = (name: 'address' | 'signature' | 'call'): unknown =>
    runtime.types.read(runtime.extrinsicPart(name), reader);
  reader.compact();
  const format = reader.u8();
  let address: unknown;
  let extensions = {};
  if (format === SIGNED) {
    address = part('address');
    part('signature');
    extensions = decodeExtensions(runtime, 0, reader);
  } else if (format === GENERAL) extensions = decodeExtensions(runtime, reader.u8(), reader);
  else if (!BARE.includes(format)) throw new Error(`0x${format.toString(16)} is not a known extrinsic format`);
  const call = part('call') as RuntimeCall;
  reader.finish();
  return { address, extensions, call };
}

function decodeExtensions(runtime: Runtime, version: number, reader: ByteReader): Record<string, unknown> {
  const definitions = runtime.metadata.extrinsic.extensionsByVersion[version];
  if (!definitions) throw new Error(`the metadata has no transaction extensions of version ${version}`);
  const extensions: Record<string, unknown> = {};
  for (const { identifier, type } of definitions) extensions[identifier] = runtime.types.read(type, reader);
  return extensions;
}
