// Decoded SCALE values: integers above 32 bits are bigint, fixed byte arrays and accounts are hex, byte lists are
// Uint8Array, None is undefined, and an enum is a Variant.

export type Hex = string;
export type Bytes = Uint8Array | Hex;
export type Integer = number | bigint;

export interface Variant<Type extends string = string, Value = unknown> {
  type: Type;
  value: Value;
}

export type DispatchResult = { success: true } | { success: false; value: Variant };

export function isVariant(value: unknown): value is Variant {
  return typeof value === 'object' && value !== null && 'type' in value && 'value' in value;
}

export function toBuffer(bytes: Bytes): Buffer {
  if (typeof bytes === 'string') return Buffer.from(bytes.slice(2), 'hex');
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function toHex(bytes: Bytes): Hex {
  return typeof bytes === 'string' ? bytes : `0x${toBuffer(bytes).toString('hex')}`;
}

/** PostgreSQL cannot store NUL. Trailing ones are padding; the rest become U+FFFD. */
export function cleanText(text: string): string {
  if (!text.includes('\0')) return text;
  let end = text.length;
  while (text[end - 1] === '\0') end--;
  return text.slice(0, end).replaceAll('\0', '\uFFFD');
}

/** Bytes that are meant as text. Invalid UTF-8 becomes U+FFFD. */
export function toText(bytes: Bytes): string {
  return cleanText(toBuffer(bytes).toString());
}

/** Bytes that may as well be SCALE: text only if they are valid UTF-8 with no control characters but white space. */
export function textIfAny(bytes: Bytes): string | null {
  const text = toBuffer(bytes).toString();
  return /[^\P{Cc}\t\n\r]|\uFFFD/u.test(text) ? null : text;
}

/** The chain's own id as text: the names and values of an enum or tuple in order, joined by "-". */
export function localIdOf(value: unknown): string {
  return typeof value === 'number' || typeof value === 'bigint' ? value.toString() : (joined(value, '-') ?? '');
}

function joined(value: unknown, separator: string): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === 'string') return cleanText(value);
  if (typeof value !== 'object') return (value as Integer).toString();
  if (value instanceof Uint8Array) return toHex(value);
  let text = isVariant(value) ? value.type : undefined;
  for (const part of isVariant(value) ? [value.value] : Object.values(value)) {
    const next = joined(part, separator);
    if (next !== undefined) text = text === undefined ? next : text + separator + next;
  }
  return text;
}

/** Token.FundsUnavailable, or Assets.BalanceLow for a pallet's own error. */
export function errorName(error: Variant): string {
  return joined(error.type === 'Module' ? error.value : error, '.') ?? '';
}
