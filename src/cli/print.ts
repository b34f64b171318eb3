import { messageOf, UserError } from '../report/errors.js';
import { escapeControls } from '../app/safe-text.js';

const READER_LEFT = ['EPIPE', 'ECONNRESET', 'ERR_STREAM_DESTROYED'];

/** Lines and tabs stay. In JSON, the escapes read back as the characters that they stand for. */
export const printable = (text: string): string => text.replace(/[^\n\t]+/g, escapeControls);

/** Writes a result to standard output, and waits until it is taken. False if the reader has left, as `head` does. */
export async function print(text: string): Promise<boolean> {
  const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) =>
    process.stdout.write(printable(text), resolve),
  );
  if (!error || READER_LEFT.includes(error.code ?? '')) return !error;
  throw new UserError(`Cannot write to standard output: ${messageOf(error)}.\nFree some space, or send it elsewhere.`);
}

export function asJson(result: unknown): string {
  return `${JSON.stringify(result, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value), 2)}\n`;
}

/** A path as it must be typed in a shell. */
export const shellWord = (text: string): string =>
  /^[\w./:@+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
