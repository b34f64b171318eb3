import type { Field, FieldKind } from '../../model/types.js';

export interface Format {
  header(fields: Field[]): string;
  line(fields: Field[], row: Record<string, unknown>): string;
}

/** These hold no text from a chain, and a minus sign in one is a number's. */
const PLAIN_KINDS: FieldKind[] = ['int', 'bigint', 'float', 'boolean'];
/** What a spreadsheet takes for a formula, quoted or not. Some skip blanks first, or accept the full-width signs. */
const FORMULA = /^[\t\r\n]|^[\s\p{Cf}]*[=+\-@＝＋－＠]/u;

function cell({ kind }: Field, value: unknown): string {
  if (value === null || value === undefined) return '';
  if (value instanceof Date) return value.toISOString();
  const text = typeof value === 'string' && kind !== 'json' ? value : JSON.stringify(value);
  if (PLAIN_KINDS.includes(kind)) return text;
  // Text is always quoted, which tells an empty one from a null.
  return `"${FORMULA.test(text) ? "'" : ''}${text.replaceAll('"', '""')}"`;
}

export const FORMATS = {
  csv: {
    header: (fields) => `${fields.map(({ name }) => name).join(',')}\n`,
    line: (fields, row) => `${fields.map((field) => cell(field, row[field.name])).join(',')}\n`,
  },
  jsonl: {
    header: () => '',
    line: (_fields, row) => `${JSON.stringify(row)}\n`,
  },
} satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;

/** The format that a file's name asks for. JSON Lines is the only JSON that is written. */
export function formatOfFile(path: string): FormatName {
  return /\.(json|jsonl|ndjson)$/i.test(path) ? 'jsonl' : 'csv';
}
