// SubQuery's sandbox has no TextEncoder or TextDecoder, and its Buffer is a proxy of the host's, which cannot view the
// sandbox's own bytes. These are in plain JavaScript, and must be set before any other module loads.
import { Buffer } from 'buffer/index.js';

const BYTE_ORDER_MARK = '\uFEFF';

class TextEncoder {
  encode(text = ''): Uint8Array {
    return new Uint8Array(Buffer.from(text));
  }
}

class TextDecoder {
  constructor(private readonly encoding = 'utf-8') {}

  decode(input: ArrayBufferView | ArrayBuffer): string {
    const { buffer, byteOffset, byteLength } = ArrayBuffer.isView(input) ? input : new DataView(input);
    const text = Buffer.from(buffer as ArrayBuffer, byteOffset, byteLength).toString(this.encoding);
    return text.startsWith(BYTE_ORDER_MARK) ? text.slice(1) : text;
  }
}

Object.assign(globalThis, { Buffer, TextEncoder, TextDecoder });
