import { promisify } from 'node:util';
import { brotliCompress, brotliDecompressSync, constants } from 'node:zlib';
import type { Hex } from '../../chain/values.js';

/** What a node said of one block: for each question, a list of byte strings. */
export type Answers = Map<string, (Hex | null)[]>;

type Header = [question: string, lengths: number[]][];

const FORMAT = 1;
const HEADER_OFFSET = 5;
const NULL_LENGTH = -1;
const compress = promisify(brotliCompress);
const FASTEST = { params: { [constants.BROTLI_PARAM_QUALITY]: 1 }, chunkSize: 64 * 1024 };

const lengthOf = (item: Hex | null): number => (item === null ? NULL_LENGTH : (item.length - 2) >> 1);

export function sizeOf(answers: Answers): number {
  let size = 0;
  for (const items of answers.values()) for (const item of items) if (item) size += lengthOf(item);
  return size;
}

/** In Brotli: the format's byte, the header's size in 32 bits, the header as JSON, then all the bytes end to end. */
export function packAnswers(answers: Answers): Promise<Buffer> {
  const lengths: Header = [...answers].map(([question, items]) => [question, items.map(lengthOf)]);
  const header = Buffer.from(JSON.stringify(lengths));
  const bytes = Buffer.alloc(HEADER_OFFSET + header.length + sizeOf(answers));
  let offset = bytes.writeUInt32LE(header.length, bytes.writeUInt8(FORMAT));
  offset += header.copy(bytes, offset);
  for (const items of answers.values())
    for (const item of items) if (item) offset += bytes.write(item.slice(2), offset, 'hex');
  return compress(bytes, FASTEST);
}

export function unpackAnswers(packed: Buffer): Answers {
  const bytes = brotliDecompressSync(packed);
  if (bytes[0] !== FORMAT) throw new Error(`its format is ${bytes[0]}, not ${FORMAT}`);
  let offset = HEADER_OFFSET + bytes.readUInt32LE(1);
  const header = JSON.parse(bytes.toString('utf8', HEADER_OFFSET, offset)) as Header;
  const next = (length: number): Hex | null =>
    length === NULL_LENGTH ? null : `0x${bytes.toString('hex', offset, (offset += length))}`;
  return new Map(header.map(([question, lengths]) => [question, lengths.map(next)]));
}

export const encodeJson = (value: unknown): Hex => `0x${Buffer.from(JSON.stringify(value)).toString('hex')}`;
export const decodeJson = (bytes: Hex): unknown => JSON.parse(Buffer.from(bytes.slice(2), 'hex').toString());
