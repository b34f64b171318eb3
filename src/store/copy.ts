import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';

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
