import { escapeControls } from '../app/safe-text.js';

export const grouped = (value: number): string => value.toLocaleString('en-US');

/** Lines of aligned columns. A column that holds a number is set to the right. Cells may be text from a chain. */
export function table(rows: (string | number)[][]): string {
  const texts = rows.map((row) => row.map((cell) => (typeof cell === 'number' ? grouped(cell) : escapeControls(cell))));
  const columns = (rows[0] ?? []).map((_, column) => ({
    width: texts.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
    isNumeric: rows.some((row) => typeof row[column] === 'number'),
  }));
  const line = (row: string[]): string =>
    columns.map(({ width, isNumeric }, i) => (row[i] ?? '')[isNumeric ? 'padStart' : 'padEnd'](width)).join('   ');
  return texts.map((row) => `${line(row).trimEnd()}\n`).join('');
}
