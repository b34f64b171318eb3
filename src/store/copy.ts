import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import type { FieldKind } from '../model/types.js';

const CHUNK_CHARACTERS = 256 * 1024;

/** Streams one line of COPY's text format for each item into a table. */
export async function copy<T>(
  client: pg.Client,
  target: string,
  items: T[],
  lineOf: (item: T) => string,
): Promise<void> {
  if (items.length === 0) return;
  function* chunks(): Generator<string> {
    let chunk = '';
    for (const item of items) {
      chunk += lineOf(item);
      if (chunk.length < CHUNK_CHARACTERS) continue;
      yield chunk;
      chunk = '';
    }
    if (chunk) yield chunk;
  }
  await pipeline(Readable.from(chunks()), client.query(copyFrom(`COPY ${target} FROM STDIN`)));
}

const NEEDS_ESCAPE = /[\\\n\r\t]/;
const EVERY_ESCAPE = new RegExp(NEEDS_ESCAPE, 'g');
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

export function copyText(text: string): string {
  return NEEDS_ESCAPE.test(text) ? text.replace(EVERY_ESCAPE, (character) => ESCAPES[character] ?? character) : text;
}

/** JSON writes a tab or a line's end as an escape, so only its backslashes need another. */
export function copyJson(value: unknown): string {
  const json = JSON.stringify(value);
  return json.includes('\\') ? copyText(json) : json;
}

const NEEDS_ESCAPE_IN_LIST = /["\\\n\r\t]/;

function copyStrings(items: string[]): string {
  let text = '';
  for (const item of items) {
    const escaped = NEEDS_ESCAPE_IN_LIST.test(item) ? copyText(item.replace(/["\\]/g, '\\$&')) : item;
    text += text ? `,"${escaped}"` : `"${escaped}"`;
  }
  return `{${text}}`;
}

/** The rows of a block have the same time, and formatting it is slow. */
let lastDate = { time: NaN, text: '' };

function copyDate(date: Date): string {
  if (date.getTime() !== lastDate.time) lastDate = { time: date.getTime(), text: date.toISOString() };
  return lastDate.text;
}

/** A value that is not null, in the text format of COPY. */
export const COPY_VALUE: Record<FieldKind, (value: never) => string> = {
  string: copyText,
  enum: copyText,
  json: copyJson,
  strings: copyStrings,
  date: copyDate,
  int: String,
  float: String,
  bigint: (value: bigint) => value.toString(),
  boolean: (value: boolean) => (value ? 'true' : 'false'),
};
