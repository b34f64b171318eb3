const KEY_LENGTH = 32;

export const bytesOf = (hex: string): Uint8Array =>
  Uint8Array.from(hex.slice(2).match(/../g) ?? [], (pair) => parseInt(pair, 16));

/** The text that bytes spell, if they do. Fewer than four are too often text by chance. */
export function textIn(hex: string): string | undefined {
  if (!/^0x([\da-f]{2})+$/.test(hex)) return undefined;
  const bytes = bytesOf(hex);
  // A name of fixed length is padded with zeros. So is a pallet's account, which must not pass for a name.
  const length = bytes.length === KEY_LENGTH ? KEY_LENGTH : bytes.findLastIndex(Boolean) + 1;
  const text = new TextDecoder().decode(bytes.subarray(0, length));
  return length < 4 || /[\p{C}\uFFFD]/u.test(text) ? undefined : text;
}
