import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { FEED_TABLE } from '../../../src/model/tables.js';
import { migratedDatabase, runSql } from '../../support/postgres.js';
import { account, padded, range } from '../rows.js';
import { TestChain, put } from './chain.js';
import { serveWithSockets } from './clients.js';

const CHANGES = `subscription ($after: Cursor, $account: [String!]) {
  changes(after: $after, fromBlock: 0, account: $account, progress: true) {
    cursor kind id blockNumber blockHash timestamp token { id } } }`;
const tokens = (prefix: string, count: number) =>
  range(count).map((n) => put('Token', { id: prefix + padded(n), ownerId: account(n % 2) }));
const idsOf = (rows) => rows.map(({ id }) => id);

async function open(page?) {
  const chain = new TestChain(await migratedDatabase());
  const api = await serveWithSockets(chain.url, { tuning: page && { page } });
  onTestFinished(() => Promise.all([api.close(), chain.close()]));
  async function read(variables = {}, query = CHANGES) {
    const subscriber = api.subscribe(query, variables);
    return subscriber.takeUpTo(await api.cursor()).finally(subscriber.stop);
  }
  /** Stores a block's changes again, in parts of these lengths. The last part is written first. */
  async function split(block: number, lengths: number[]) {
    const rows = await runSql(chain.url, `SELECT * FROM ${FEED_TABLE} WHERE block_number = $1 ORDER BY part`, [block]);
    const changes = rows.flatMap((row) => row.changes);
    const parts = lengths.map((length, part) => ({ ...rows[0], part, changes: changes.splice(0, length) }));
    expect(changes).toEqual([]);
    await chain.client.query(`BEGIN; DELETE FROM ${FEED_TABLE} WHERE block_number = ${block}`);
    const insert = `INSERT INTO ${FEED_TABLE} SELECT * FROM json_populate_recordset(NULL::${FEED_TABLE}, $1)`;
    await chain.client.query(insert, [JSON.stringify(parts.reverse())]);
    await chain.client.query('COMMIT');
  }
  return { chain, api, read, split };
}

describe.each([
  ['larger than the blocks', undefined],
  ['smaller than the parts', { changes: 3, bytes: 120, window: 4 }],
])('with pages %s', (_name, page) => {
  test('a block in parts gives the messages and cursors that it gave as one row, from every cursor', async () => {
    const { chain, read, split } = await open(page);
    await chain.add(tokens('a', 2), tokens('b', 17), tokens('c', 1), tokens('d', 5));
    const whole = await read();
    expect(idsOf(whole)).toEqual(idsOf(chain.blocks.flatMap(({ writes }) => writes)));

    await split(3, [3, 2]);
    // The second time, the server still remembers the first.
    for (const lengths of [
      [5, 1, 7, 4],
      [2, 10, 5],
    ]) {
      await split(1, lengths);
      expect(await read()).toEqual(whole);
      for (const [index, { cursor }] of whole.entries()) {
        expect(await read({ after: cursor })).toEqual(whole.slice(index + 1));
      }
    }
    const owned = chain.blocks.flatMap(({ writes }) => writes).filter(({ row }) => row.ownerId === account(1));
    expect(idsOf(await read({ account: [account(1)] }))).toEqual(idsOf(owned));
  });

  test('a cursor in a later part of an undone block gets a REVERT, and then the new branch', async () => {
    const { chain, read, split } = await open(page);
    await chain.add(tokens('a', 1), tokens('b', 9));
    const after = (await read())[8].cursor;
    await chain.revertTo(0);
    await chain.add(tokens('c', 6));
    await split(1, [2, 4]);
    const [revert, ...branch] = await read({ after });
    expect(revert).toMatchObject({ kind: 'REVERT', blockNumber: 0 });
    expect(idsOf(branch)).toEqual(idsOf(tokens('c', 6)));
  });

  test('a database of format 1, which has no parts, is read before any indexer has migrated it', async () => {
    const { chain, read } = await open(page);
    await chain.add(tokens('a', 11), tokens('b', 1));
    await runSql(chain.url, `ALTER TABLE ${FEED_TABLE} DROP part CASCADE`);
    expect(idsOf(await read())).toEqual(idsOf([...tokens('a', 11), ...tokens('b', 1)]));
  });
});

test('a block of more parts than a page has rows comes whole, behind many small blocks', async () => {
  const { chain, read, split } = await open({ changes: 2000, bytes: 1e9, window: 50_000 });
  await chain.add(...range(499).map((n) => tokens(`${n}-`, 1)), tokens('large', 510), tokens('z', 1));
  await split(499, Array(510).fill(1));
  const query = 'subscription { changes(fromBlock: 0, progress: true) { cursor kind id } }';
  expect(idsOf(await read({}, query))).toEqual(idsOf(chain.blocks.flatMap(({ writes }) => writes)));
});

test('a subscriber that resumes within a later part is sent the rest, and each remaining part is fetched once', async () => {
  const { chain, api, read, split } = await open({ changes: 10, bytes: 64_000, window: 50_000 });
  await chain.add(tokens('a', 300));
  await split(0, Array(6).fill(50));
  const after = (await api.cursor()).replace('.end.', '.175.');
  const spy = vi.spyOn(pg.Client.prototype, 'query');
  onTestFinished(() => spy.mockRestore());

  expect(idsOf(await read({ after }))).toEqual(idsOf(tokens('a', 300).slice(175)));
  const sent = spy.mock.calls.map(([statement]) => statement);
  const results = await Promise.allSettled(spy.mock.results.map(({ value }) => value));
  const fetched = results.flatMap(({ value }) => value?.rows?.flat().filter(Array.isArray) ?? []);
  expect(fetched.map(([[, firstId]]) => firstId)).toEqual(['a00150', 'a00200', 'a00250']);
  expect(sent.filter(({ text }) => text?.includes('json_array_length'))).toHaveLength(1);
});

test('a subscriber resumes within the second part of a block that the store itself split', async () => {
  const { chain, api, read } = await open();
  const writes = tokens('a', 10_010);
  await chain.add(writes);
  expect(await runSql(chain.url, `SELECT FROM ${FEED_TABLE}`)).toHaveLength(2);
  const after = (await api.cursor()).replace('.end.', '.10004.');
  expect(idsOf(await read({ after }))).toEqual(idsOf(writes.slice(10_004)));
});
