import { badInput } from '../errors.js';

const wellFormed = (text: string): string => Buffer.from(text).toString().replaceAll('\0', '\uFFFD');

/** Text as the indexer would have stored it: trailing NULs are padding, and other NULs become U+FFFD. */
export function storedText(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\0') end--;
  return wellFormed(text.slice(0, end));
}

/** JSON as the indexer would have stored it, where every NUL becomes U+FFFD. */
export function storedJson(value: unknown): string {
  return JSON.stringify(value, (_key, part: unknown) => {
    if (typeof part === 'string') return wellFormed(part);
    if (typeof part !== 'object' || part === null || Array.isArray(part)) return part;
    return Object.fromEntries(Object.entries(part).map(([key, member]) => [wellFormed(key), member]));
  });
}

/** The LIKE pattern that matches this text and nothing else. */
export const literally = (text: string): string => text.replace(/[%_\\]/g, '\\$&');

export function checkedPattern(pattern: string): string {
  if (!pattern.replace(/\\./gs, '').endsWith('\\')) return pattern;
  throw badInput('A "like" pattern cannot end with a lone backslash. Write two of them for one.');
}

/** Within what PostgreSQL's numeric can hold. */
export function isDecimal(value: unknown): value is string {
  return typeof value === 'string' && /^-?\d{1,1000}(\.\d{1,1000})?(e[+-]?\d{1,3})?$/i.test(value);
}
