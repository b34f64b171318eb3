import { compact, u8 } from '@polkadot-api/substrate-bindings';
import { decodeAll } from '../runtime/decoding.js';
import type { Cursor } from '../runtime/decoding.js';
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
  return decodeAll((cursor) => {
    const part = (name: 'address' | 'signature' | 'call'): unknown =>
      runtime.types.codec(runtime.extrinsicPart(name)).dec(cursor);
    compact.dec(cursor);
    const format = u8.dec(cursor);
    if (BARE.includes(format)) return { extensions: {}, call: part('call') as RuntimeCall };
    if (format === GENERAL) {
      return { extensions: decodeExtensions(runtime, u8.dec(cursor), cursor), call: part('call') as RuntimeCall };
    }
    if (format !== SIGNED) throw new Error(`0x${format.toString(16)} is not a known extrinsic format`);
    const address = part('address');
    part('signature');
    return { address, extensions: decodeExtensions(runtime, 0, cursor), call: part('call') as RuntimeCall };
  }, bytes);
}

function decodeExtensions(runtime: Runtime, version: number, cursor: Cursor): Record<string, unknown> {
  const definitions = runtime.metadata.extrinsic.extensionsByVersion[version];
  if (!definitions) throw new Error(`the metadata has no transaction extensions of version ${version}`);
  const extensions: Record<string, unknown> = {};
  for (const { identifier, type } of definitions) extensions[identifier] = runtime.types.codec(type).dec(cursor);
  return extensions;
}
