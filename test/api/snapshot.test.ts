import pg from 'pg';
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.js';
import { POOL_SIZE, createPool } from '../../src/api/sql/pool.js';
import { Snapshot } from '../../src/api/sql/snapshot.js';
import { runSql } from '../support/postgres.js';
import { insert, insertCheckpoint, range } from './rows.js';
import { migratedDatabase, serve } from './serve.js';
import type { Served } from './serve.js';

const TALLY = '{ _metadata { lastProcessedHeight } proposal(id: "p") { ayes votes { totalCount nodes { weight } } } }';
const API_BACKENDS = "FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'plaza-api'";

let url: string;
let api: Served;
beforeAll(async () => {
  url = await migratedDatabase();
  await insertCheckpoint(url);
  await insert(url, 'Proposal', [{ id: 'p', ayes: '1' }]);
  await insert(url, 'Vote', [{ id: 'v', proposalId: 'p', weight: '1' }]);
  api = await serve(url);
});
afterAll(() => api.close());

const backends = async (condition: string) => (await runSql(url, `SELECT ${API_BACKENDS} AND ${condition}`)).length;
const waitingForLock = () => backends("wait_event_type = 'Lock'");

/** A transaction that stops every request between its proposal and that proposal's votes. */
async function lockVotes() {
  const writer = new pg.Client(url);
  await writer.connect();
  onTestFinished(() => writer.end());
  await writer.query('BEGIN; LOCK plaza.votes');
  return writer;
}

test('a commit in the middle of a request shows in none of it, and in all of the next', async () => {
  const stateAt = (height: number, weight: string) => ({
    _metadata: { lastProcessedHeight: height },
    proposal: { ayes: weight, votes: { totalCount: 1, nodes: [{ weight }] } },
  });
  const writer = await lockVotes();
  const during = api.data(TALLY);
  await expect.poll(waitingForLock).toBe(1);
  await writer.query(`UPDATE plaza.votes SET weight = 5; UPDATE plaza.proposals SET ayes = 5;
    UPDATE plaza_internal.checkpoint SET height = 121; COMMIT`);
  expect(await during).toEqual(stateAt(120, '1'));
  expect(await api.data(TALLY)).toEqual(stateAt(121, '5'));
});

test('more nested requests than connections all finish, and leave no transaction open', async () => {
  const writer = await lockVotes();
  const answers = Promise.all(range(POOL_SIZE * 5).map(() => api.data(TALLY)));
  await expect.poll(waitingForLock).toBe(POOL_SIZE);
  await writer.query('COMMIT');
  expect((await answers).map(({ proposal }) => proposal.votes.totalCount)).toEqual(Array(POOL_SIZE * 5).fill(1));
  await expect.poll(() => backends("state <> 'idle'")).toBe(0);
});

test('a client that leaves gives its connection back', async () => {
  const writer = await lockVotes();
  const leaving = new AbortController();
  const answer = api.post(JSON.stringify({ query: TALLY }), { signal: leaving.signal });
  await expect.poll(waitingForLock).toBe(1);
  leaving.abort();
  await expect(answer).rejects.toThrow(/abort/);
  await writer.query('COMMIT');
  await expect.poll(() => backends("state <> 'idle'")).toBe(0);
});

test('a statement that does not finish is stopped, with the limit named', async () => {
  const impatient = await serve(url, { limits: { seconds: 0.5 } });
  onTestFinished(impatient.close);
  await lockVotes();
  expect(await impatient.ask('{ votes { totalCount } }')).toMatchObject({
    data: { votes: null },
    errors: [{ message: expect.stringContaining('limit of 0.5 seconds'), extensions: { code: 'LIMIT_EXCEEDED' } }],
  });
});

test('the API outlives the loss of its database, in a request and between requests', async () => {
  const allowConnections = (allow: boolean) =>
    runSql(inject('postgresUrl'), `ALTER DATABASE ${new URL(url).pathname.slice(1)} ALLOW_CONNECTIONS ${allow}`);
  const refusal = { data: { proposal: null }, errors: [{ extensions: { code: 'UNAVAILABLE' } }] };
  const query = '{ proposal(id: "p") { votes { totalCount } } }';
  const writer = await lockVotes();
  const during = api.ask(query);
  await expect.poll(waitingForLock).toBe(1);

  await allowConnections(false);
  await writer.query(`SELECT pg_terminate_backend(pid, 60000) ${API_BACKENDS}`);
  await writer.query('COMMIT');
  expect(await during).toMatchObject(refusal);
  expect(await api.ask(query)).toMatchObject(refusal);

  await allowConnections(true);
  expect(await api.data(query)).toEqual({ proposal: { votes: { totalCount: 1 } } });
});

test('a snapshot cannot write', async () => {
  const reasons: unknown[] = [];
  const logger = { info() {}, warn: (_message: string, fields?: { reason?: unknown }) => reasons.push(fields?.reason) };
  const pool = createPool(url, logger, DEFAULT_LIMITS);
  const snapshot = new Snapshot(pool, logger, DEFAULT_LIMITS);
  await expect(snapshot.query(() => ({ text: 'DELETE FROM plaza.votes', values: [] }))).rejects.toThrow(/log/);
  await snapshot.end();
  await pool.end();
  expect(reasons).toEqual([expect.stringContaining('read-only')]);
});
