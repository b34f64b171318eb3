import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createClient } from 'graphql-ws';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { freePort } from '../../scripts/free-port.js';
import { runSql } from '../support/postgres.js';
import { metricsAt, plaza, query, refusal, serverLock, sharedPlaza } from './plaza.js';

// The indexer rests at this block, so that the tests know what the tables hold.
const HEIGHT = 200;
const running = sharedPlaza(['start', '--port', '0', '--to', `${HEIGHT}`, '--limit-page', '7'], {
  env: { PLAZA_CORS_ORIGIN: 'https://app.example' },
});
const beside = (...args: string[]) => plaza(args, { cwd: running.cwd });

let dataDir: string;
let databaseUrl: string;
beforeAll(async () => {
  await running.logged('Reached the last block');
  dataDir = join(running.cwd, (await running.logged('Indexing')).database);
  const port = readFileSync(serverLock(dataDir), 'utf8').split('\n')[3];
  databaseUrl = `postgres://plaza:${readFileSync(join(dataDir, 'postgres/password'), 'utf8').trim()}@127.0.0.1:${port}/postgres`;
});

async function socketClient() {
  const client = createClient({ url: (await running.url()).replace('http', 'ws'), webSocketImpl: WebSocket });
  onTestFinished(() => client.dispose());
  return client;
}

test('the limits and the origins reach the API', async () => {
  const ask = async (origin: string) =>
    fetch(await running.url(), {
      method: 'POST',
      headers: { 'content-type': 'application/json', origin },
      body: JSON.stringify({ query: '{ accounts(first: 8) { nodes { id } } }' }),
    });
  const reply = await ask('https://app.example');
  expect(reply.headers.get('access-control-allow-origin')).toBe('https://app.example');
  expect((await reply.json()).errors[0].message).toMatch(/\b7\b/);
  expect((await ask('https://other.example')).headers.get('access-control-allow-origin')).toBeNull();
});

test('an index at its last block is ready, and the metrics count requests and subscriptions', async () => {
  const { origin } = new URL(await running.url());
  await expect.poll(async () => (await fetch(`${origin}/ready`)).status).toBe(200);
  const answered = 'plaza_http_requests_total{route="graphql",status="200"}';
  const before = (await metricsAt(origin))[answered] ?? 0;
  await running.height();
  const client = await socketClient();
  for (const field of ['kind', 'cursor']) client.iterate({ query: `subscription { changes { ${field} } }` }).next();
  const counts = { plaza_indexed_height: HEIGHT, plaza_websocket_connections: 1, plaza_subscriptions: 2 };
  await expect.poll(() => metricsAt(origin)).toMatchObject({ ...counts, [answered]: before + 1 });
  await client.dispose();
  await expect.poll(() => metricsAt(origin)).toMatchObject({ plaza_websocket_connections: 0, plaza_subscriptions: 0 });
});

test('status needs no node, and shows unknown events as text', async () => {
  await runSql(
    databaseUrl,
    `INSERT INTO plaza.activities (id, pallet, name, fields, known, accounts, block_number, timestamp, _block)
     SELECT 'x' || n, 'Payments', $1, '{}', false, '{}', n, now(), n FROM unnest(ARRAY[3, 9]) n`,
    ['Tip\x1b[2Jped'],
  );
  const json = await beside('status', '--json').ended;
  expect(json).toMatchObject({ code: 0, stderr: '' });
  const [{ events }] = await runSql(
    databaseUrl,
    "SELECT count(*)::int AS events FROM plaza.activities WHERE pallet = 'Payments'",
  );
  expect(JSON.parse(json.stdout)).toMatchObject({
    chain: 'Plaza Demo',
    height: HEIGHT,
    indexedFinalizedHeight: HEIGHT,
    finalizedHeight: null,
    lagBlocks: 0,
    pallets: expect.arrayContaining([{ name: 'Payments', events }]),
    unknownEvents: [{ pallet: 'Payments', name: 'Tip\x1b[2Jped', count: 2, firstBlock: 3, lastBlock: 9 }],
  });

  const text = await beside('status', '--data-dir', dataDir, '--endpoint', `ws://127.0.0.1:${await freePort()}`).ended;
  expect(text).toMatchObject({ code: 0, stderr: expect.stringContaining('No node answers') });
  expect(text.stdout).toMatch(/blocks 0 to 200\n[^]*Payments\.Tip\\u001b\[2Jped +2 +3 +9\n/);
  await runSql(databaseUrl, 'DELETE FROM plaza.activities WHERE NOT known');
});

test("verify passes the demo's index, and then names a row that was changed", async () => {
  const sound = await beside('verify', '--json').ended;
  const report = JSON.parse(sound.stdout);
  expect(report).toMatchObject({ height: HEIGHT, differences: [] });
  expect(report.entities.some(({ onChain }) => onChain > 0)).toBe(true);
  expect(sound.code).toBe(0);

  const change = (by: number) => runSql(databaseUrl, `UPDATE plaza.payments SET amount = amount + ${by}`);
  await change(1);
  const changed = await beside('verify', '--max-differences', '1').ended;
  await change(-1);
  expect(changed.stdout).toMatch(
    /^Entity +On chain +In index +Differences\n[^]*\nPayment .*, amount\n {2}on chain: \d+\n/,
  );
  expect(changed.stdout.match(/on chain:/g)).toHaveLength(1);
  expect(changed.code).toBe(2);
});

test("export gives the API's rows for the same filter and height", async () => {
  const filter = '{"amount":{"greaterThan":"0"}}';
  const run = beside('export', 'payments', '--filter', filter, '--block-height', '100', '--output', 'rows.jsonl');
  expect(await run.ended).toMatchObject({ code: 0, stdout: '' });
  const lines = readFileSync(join(running.cwd, 'rows.jsonl'), 'utf8').trim().split('\n');
  const { payments } = await query(
    await running.url(),
    '{ payments(filter: { amount: { greaterThan: "0" } }, blockHeight: "100", first: 5) { totalCount nodes { id amount status } } }',
  );
  expect(lines).toHaveLength(payments.totalCount);
  expect(lines.slice(0, 5).map((line) => JSON.parse(line))).toMatchObject(payments.nodes);
});

test('export ends quietly when its reader leaves', async () => {
  const run = beside('export', 'Activity');
  run.child.stdout!.destroy();
  expect(await run.ended).toEqual({ code: 0, stdout: '', stderr: '' });
});

test('an export that is refused leaves no file, and the server runs on', async () => {
  const args = ['export', 'Payment', '--filter', '{"amout":{"equalTo":"1"}}', '--output', 'rows.csv'];
  expect(await refusal(args, { cwd: running.cwd })).toMatch(/Did you mean "amount"[^]*Correct --filter/);
  expect(readdirSync(running.cwd)).not.toContain('rows.csv');
  expect(await running.height()).toBe(HEIGHT);
});

test('reindex mends the rows with no node, under a running API, whose earlier cursors are then refused', async () => {
  const read = async () => query(await running.url(), '{ payments(first: 7) { nodes { id amount } } }');
  const sound = await read();
  const { cursor } = (await query(await running.url(), '{ _metadata { cursor } }'))._metadata;
  await runSql(databaseUrl, 'UPDATE plaza.payments SET amount = amount + 1');
  expect(await read()).not.toEqual(sound);

  const { code, stderr } = await beside('reindex').ended;
  expect(code, stderr).toBe(0);
  expect(stderr).toContain(`"Switched to the new index","block":${HEIGHT}`);
  expect(await read()).toEqual(sound);
  const resumed = (await socketClient()).iterate({ query: `subscription { changes(after: "${cursor}") { kind } }` });
  const ending = await resumed.next().catch((errors) => ({ value: { errors } }));
  expect(ending.value.errors).toMatchObject([{ extensions: { code: 'STALE_CURSOR' } }]);
});
