import { promisify } from 'node:util';
import { brotliCompress, brotliDecompressSync, constants } from 'node:zlib';
import type { Hex } from '../../chain/values.js';
import { messageOf } from '../../report/errors.js';

/** What a node said of one block, as lists of byte strings by name. */
export type Entries = Map<string, (Hex | null)[]>;

type Header = [name: string, lengths: number[]][];

const FORMAT = 1;
const HEADER_OFFSET = 5;
const NULL_LENGTH = -1;
const compress = promisify(brotliCompress);
const FASTEST = { params: { [constants.BROTLI_PARAM_QUALITY]: 1 }, chunkSize: 64 * 1024 };

const lengthOf = (item: Hex | null): number => (item === null ? NULL_LENGTH : (item.length - 2) >> 1);

export class DamagedPart extends Error {
  override name = 'DamagedPart';
}

export function sizeOfItems(items: (Hex | null)[]): number {
  let size = 0;
  for (const item of items) if (item) size += lengthOf(item);
  return size;
}

export function sizeOf(entries: Entries): number {
  let size = 0;
  for (const items of entries.values()) size += sizeOfItems(items);
  return size;
}

/** In Brotli: the format's byte, the header's size in 32 bits, the header as JSON, then all the bytes end to end. */
export function packEntries(entries: Entries): Promise<Buffer> {
  const lengths: Header = [...entries].map(([name, items]) => [name, items.map(lengthOf)]);
  const header = Buffer.from(JSON.stringify(lengths));
  const bytes = Buffer.alloc(HEADER_OFFSET + header.length + sizeOf(entries));
  bytes.writeUInt8(FORMAT, 0);
  bytes.writeUInt32LE(header.length, 1);
  header.copy(bytes, HEADER_OFFSET);
  let offset = HEADER_OFFSET + header.length;
  for (const items of entries.values())
    for (const item of items) if (item) offset += bytes.write(item.slice(2), offset, 'hex');
  return compress(bytes, FASTEST);
}

export function unpackEntries(packed: Buffer): Entries {
  try {
    return parseEntries(brotliDecompressSync(packed));
  } catch (error) {
    throw new DamagedPart(messageOf(error), { cause: error });
  }
}

function parseEntries(bytes: Buffer): Entries {
  if (bytes[0] !== FORMAT) throw new Error(`its format is ${bytes[0]}, not ${FORMAT}`);
  let offset = HEADER_OFFSET + bytes.readUInt32LE(1);
  const header = JSON.parse(bytes.toString('utf8', HEADER_OFFSET, offset)) as Header;
  function next(length: number): Hex | null {
    if (length === NULL_LENGTH) return null;
    const start = offset;
    offset += length;
    return `0x${bytes.toString('hex', start, offset)}`;
  }
  return new Map(header.map(([name, lengths]) => [name, lengths.map(next)]));
}

export const encodeJson = (value: unknown): Hex => `0x${Buffer.from(JSON.stringify(value)).toString('hex')}`;
export const decodeJson = (bytes: Hex): unknown => JSON.parse(Buffer.from(bytes.slice(2), 'hex').toString());
