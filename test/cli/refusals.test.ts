import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../../scripts/free-port.js';
import { CHECKPOINT_TABLE, INTERNAL_SCHEMA } from '../../src/model/tables.js';
import { indexChain } from '../support/indexing.js';
import { createDatabase, runSql } from '../support/postgres.js';
import { alteredNode, listen, sharedNode } from './nodes.js';
import { refusal, scratch } from './plaza.js';

const node = sharedNode({ blockTimeMs: 0 });
const OTHER_CHAIN = `0x${'ab'.repeat(32)}`;

const schemas = (url: string) => runSql(url, "SELECT nspname FROM pg_namespace WHERE nspname LIKE 'plaza%'");
const checkpoint = (url: string) => runSql(url, `SELECT * FROM ${CHECKPOINT_TABLE}`);

/** Refused alike for the embedded server, whose folder is not made, and for a database, which stays empty. */
async function refusalOnBoth(args: string[]) {
  const url = await createDatabase();
  const [message] = await Promise.all([refusal(args), refusal([...args, '--database-url', url])]);
  expect(await schemas(url)).toEqual([]);
  return message;
}

const indexedDatabase = async () => (await indexChain(node.url, { to: 3 })).databaseUrl;

test('an unreachable endpoint, whose credentials stay hidden', async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const message = await refusalOnBoth(['start', '--port', '0', '--endpoint', `ws://me:secret@${address}/?key=secret`]);
  expect(message).toContain(address);
  expect(message).not.toContain('secret');
});

test('a pruned node', async () => {
  const pruned = await alteredNode(node.url, (method, params) => {
    const isOld = method.startsWith('state_') && params.includes(node.genesisHash);
    return isOld ? { error: { code: 4003, message: 'Client error: State already discarded for 0x00' } } : undefined;
  });
  expect(await refusalOnBoth(['index', '--endpoint', pruned])).toMatch(/discarded[^]*archive node/);
});

test('a busy port, before the node is asked anything', async () => {
  const { port } = await listen();
  const args = ['start', '--port', `${port}`, '--endpoint', `ws://127.0.0.1:${await freePort()}`];
  expect(await refusalOnBoth(args)).toContain(`Port ${port} on 127.0.0.1 is in use`);
  expect(await refusal(['index', '--monitor-port', ...args.slice(2)])).toContain('another with --monitor-port');
});

test("a node of another chain than the project's", async () => {
  const file = join(scratch(), 'project.yaml');
  const sources = '[{ mapping: { handlers: [{ handler: a }] } }]';
  writeFileSync(file, `network: { chainId: ${OTHER_CHAIN}, endpoint: '${node.url}' }\ndataSources: ${sources}`);
  expect(await refusalOnBoth(['index', '--project', file])).toContain('chainId');
});

test('a database of another chain', async () => {
  const url = await indexedDatabase();
  await runSql(url, `UPDATE ${CHECKPOINT_TABLE} SET genesis_hash = $1, height = 60000000`, [OTHER_CHAIN]);
  const before = await checkpoint(url);
  expect(await refusal(['index', '--endpoint', node.url, '--database-url', url])).toContain(OTHER_CHAIN);
  expect(await refusal(['start', '--port', '0', '--database-url', url])).toContain(OTHER_CHAIN);
  expect(await checkpoint(url)).toEqual(before);
});

test('a database of a newer Plaza, by start and by serve', async () => {
  const url = await indexedDatabase();
  await runSql(url, `INSERT INTO ${INTERNAL_SCHEMA}.migrations (timestamp, name) VALUES (9999999999999, 'Future')`);
  const before = await checkpoint(url);
  for (const command of ['start', 'serve']) {
    const message = await refusal([command, '--port', '0', '--endpoint', node.url, '--database-url', url]);
    expect(message).toContain('newer Plaza');
    expect(message).not.toContain(new URL(url).password);
  }
  expect(await checkpoint(url)).toEqual(before);
});

test('an unreachable database', async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const message = await refusal(['serve', '--port', '0', '--database-url', `postgres://me:secret@${address}/plaza`]);
  expect(message).toContain(address);
  expect(message).not.toContain('secret');
});

test('a data directory that is a file', async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'data'), '');
  const message = await refusal(['index', '--endpoint', node.url, '--data-dir', 'data'], { cwd });
  expect(message).toContain('The data directory data cannot be used');
});

test('serving where nothing is indexed', async () => {
  expect(await refusal(['serve', '--port', '0'])).toContain('There is no index in .plaza');
  expect(await refusal(['serve', '--port', '0', '--data-dir', 'data'])).toContain('There is no index in data');
});
