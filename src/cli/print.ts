import { escapeControls } from '../app/safe-text.js';
import { messageOf, UserError } from '../report/errors.js';

const READER_LEFT = ['EPIPE', 'ECONNRESET', 'ERR_STREAM_DESTROYED'];

/** Lines and tabs stay. In JSON, the escapes read back as the characters that they stand for. */
export const printable = (text: string): string => text.replace(/[^\n\t]+/g, escapeControls);

/** Writes a result to standard output, and waits until it is taken. False if the reader has left, as `head` does. */
export async function print(text: string): Promise<boolean> {
  const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) =>
    process.stdout.write(printable(text), resolve),
  );
  if (!error) return true;
  if (READER_LEFT.includes(error.code ?? '')) return false;
  throw new UserError(`Cannot write to standard output: ${messageOf(error)}.\nFree some space, or send it elsewhere.`);
}

export function asJson(result: unknown): string {
  return `${JSON.stringify(result, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value), 2)}\n`;
}

/** A path as it must be typed in a shell. */
export const shellWord = (text: string): string =>
  /^[\w./:@+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;

export const grouped = (value: number): string => value.toLocaleString('en-US');

export function duration(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (hours >= 24) return `${Math.floor(hours / 24)} d ${hours % 24} h`;
  if (hours > 0) return `${hours} h ${minutes % 60} min`;
  return minutes > 0 ? `${minutes} min ${seconds % 60} s` : `${seconds} s`;
}

/** Lines of aligned columns. A column that holds a number is set to the right. Cells may be text from a chain. */
export function table(rows: (string | number)[][]): string {
  const columns = (rows[0] ?? []).map((_, column) => aligned(rows.map((row) => row[column] ?? '')));
  const lines = rows.map((_, row) => columns.map((cells) => cells[row]).join('   '));
  return lines.map((line) => `${line.trimEnd()}\n`).join('');
}

function aligned(cells: (string | number)[]): string[] {
  const texts = cells.map((cell) => (typeof cell === 'number' ? grouped(cell) : escapeControls(cell)));
  const width = texts.reduce((widest, text) => Math.max(widest, text.length), 0);
  const isNumeric = cells.some((cell) => typeof cell === 'number');
  return texts.map((text) => (isNumeric ? text.padStart(width) : text.padEnd(width)));
}
