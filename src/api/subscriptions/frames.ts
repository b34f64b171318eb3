/** The first byte of a text message that is one frame. */
const WHOLE_TEXT = 0x81;
const CLOSING_BRACE = 0x7d;

const headerBytes = (length: number): number => (length < 126 ? 2 : length < 2 ** 16 ? 4 : 10);

/**
 * One WebSocket frame (RFC 6455, section 5.2) for each result, all in one buffer. Sending each through `ws` encodes the
 * shared text again for every subscriber, which was most of the server's work with a thousand of them.
 */
export function framesOf(opening: Buffer, results: Buffer[]): Buffer {
  const lengthOf = (result: Buffer): number => opening.length + result.length + 1;
  const size = results.reduce((sum, result) => sum + headerBytes(lengthOf(result)) + lengthOf(result), 0);
  const frames = Buffer.allocUnsafe(size);
  let at = 0;
  for (const result of results) {
    const length = lengthOf(result);
    const header = headerBytes(length);
    frames[at] = WHOLE_TEXT;
    frames[at + 1] = header === 2 ? length : header === 4 ? 126 : 127;
    if (header === 4) frames.writeUInt16BE(length, at + 2);
    if (header === 10) frames.writeBigUInt64BE(BigInt(length), at + 2);
    frames.set(opening, at + header);
    frames.set(result, at + header + opening.length);
    at += header + length;
    frames[at - 1] = CLOSING_BRACE;
  }
  return frames;
}
