import { spawnSync } from 'node:child_process';
import { cpSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import pg from 'pg';
import { expect, test } from 'vitest';
import { createDatabase, runSql } from '../support/postgres.js';
import { readImage, readServices } from './compose.js';
import { sharedNode } from './nodes.js';
import { launch, metricsAt, scratch } from './plaza.js';

const node = sharedNode();
const image = readImage();
// It would not survive in a URL.
const dotEnv = () => ({ POSTGRES_PASSWORD: 'p@ss/w#rd: 100%?', PLAZA_ENDPOINT: node.url });

/** Stands in for the postgres service: a database of the tests' server, whose owner has that service's password. */
async function databaseFor({ POSTGRES_USER, POSTGRES_DB, POSTGRES_PASSWORD }) {
  const url = new URL(await createDatabase());
  const name = url.pathname.slice(1);
  await runSql(url.href, `CREATE ROLE ${name} LOGIN PASSWORD ${pg.escapeLiteral(POSTGRES_PASSWORD)}`);
  await runSql(url.href, `ALTER DATABASE ${name} OWNER TO ${name}`);
  const inCompose = `postgres://${POSTGRES_USER}@postgres:5432/${POSTGRES_DB}`;
  return { port: url.port, inCompose, here: `postgres://${name}@${url.host}/${name}` };
}

function imageFolder() {
  const folder = scratch();
  for (const path of image.files) {
    if (path === 'node_modules') symlinkSync(resolve(path), join(folder, path));
    else cpSync(path, join(folder, path), { recursive: true });
  }
  return folder;
}

test('nothing runs as root or with a default password, and only the API is published, on loopback', () => {
  expect(image.user).toBe('node');
  expect(() => readServices({ ...dotEnv(), POSTGRES_PASSWORD: '' })).toThrow('POSTGRES_PASSWORD');
  const services = Object.entries<any>(readServices(dotEnv()));
  expect(services.flatMap(([name, { ports = [] }]) => ports.map((port) => `${name} ${port}`))).toEqual([
    expect.stringMatching(new RegExp(`^api 127\\.0\\.0\\.1:[\\d-]+:${image.env.PLAZA_PORT}$`)),
  ]);
});

test('the commands, variables and health checks run as processes: one indexer and two API servers', async () => {
  const { postgres, indexer, api } = readServices(dotEnv());
  const [database, cwd] = [await databaseFor(postgres.environment), imageFolder()];
  if (!spawnSync('pg_isready', ['--version']).error) {
    const [, program, ...args] = postgres.healthcheck.test;
    expect((await launch(program, args, { env: { PGPORT: database.port } }).ended).code).toBe(0);
  }

  /** Only addresses change, since these processes share one loopback. */
  async function container({ command, environment }) {
    const env = { ...image.env, ...environment };
    expect([env.PLAZA_DATABASE_URL, env.PLAZA_HOST]).toEqual([database.inCompose, '0.0.0.0']);
    Object.assign(env, { PLAZA_DATABASE_URL: database.here, PLAZA_HOST: '127.0.0.1' });
    for (const name of ['PLAZA_PORT', 'PLAZA_MONITOR_PORT']) env[name] &&= '0';
    const exec = ([program, ...args]) => launch(program, args, { cwd, env });
    const run = exec([...image.entrypoint, ...command]);
    const { url: monitor } = await run.logged('Serving health and metrics');
    env.PLAZA_MONITOR_PORT = new URL(monitor).port;
    return { ...run, monitor, check: async () => (await exec(image.healthCheck).ended).code };
  }
  const statusOf = async (url: string | URL) => (await fetch(url)).status;

  // Nothing makes them wait for the indexer, so they may find no tables.
  const servers = await Promise.all(Array.from({ length: api.deploy.replicas }, () => container(api)));
  expect(servers).toHaveLength(2);
  for (const server of servers) expect(await statusOf(new URL('/ready', await server.url()))).toBe(503);
  const writer = await container(indexer);
  for (const server of servers) {
    await server.reach(10);
    await expect.poll(async () => statusOf(new URL('/ready', await server.url()))).toBe(200);
    expect(await statusOf(new URL('/metrics', await server.url()))).toBe(404);
  }
  expect(await statusOf(`${writer.monitor}/graphql`)).toBe(404);
  expect(await metricsAt(writer.monitor)).toMatchObject({
    plaza_indexer_running: 1,
    [`plaza_rpc_up{endpoint="${node.url}",position="1"}`]: 1,
  });

  for (const run of [writer, ...servers]) {
    expect(await run.check()).toBe(0);
    expect(await run.stop()).toMatchObject({ code: 0, stderr: '' });
  }
  expect(await writer.check()).toBe(1);
});
