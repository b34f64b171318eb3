// How each indexer is started, and where it says how far it has come.
import { join } from 'node:path';

const BENCH = join(import.meta.dirname, '..');
const PLAZA = join(BENCH, '../dist/src/cli/main.js');
export const ON_LOOPBACK = ['--require', join(BENCH, 'rig/loopback.cjs')];

export function peerEnvironment(databaseUrl) {
  const { hostname, port, username, password, pathname } = new URL(databaseUrl);
  const server = { DB_HOST: hostname, DB_PORT: port, DB_USER: username, DB_PASS: password };
  const name = pathname.slice(1);
  return { ...server, DB_NAME: name, DB_DATABASE: name, NODE_ENV: 'production', NO_UPDATE_NOTIFIER: '1' };
}

export const plaza = {
  name: 'Plaza',
  heightSql: 'SELECT height FROM plaza_internal.checkpoint',
  index: ({ url, lastBlock }, databaseUrl) => ({
    args: [PLAZA, 'index', '--endpoint', url, '--to', String(lastBlock), '--database-url', databaseUrl],
  }),
  serve: (port, databaseUrl) => ({ args: [PLAZA, 'serve', '--port', String(port), '--database-url', databaseUrl] }),
};

export const subsquid = {
  name: 'Subsquid',
  heightSql: 'SELECT height FROM squid_processor.status',
  index: ({ url, lastBlock }, databaseUrl) => ({
    cwd: join(BENCH, 'squid'),
    args: [...ON_LOOPBACK, 'main.js'],
    env: { ...peerEnvironment(databaseUrl), RPC_URL: url, LAST_BLOCK: lastBlock },
  }),
  serve: (port, databaseUrl) => ({
    cwd: join(BENCH, 'squid'),
    args: [...ON_LOOPBACK, join(BENCH, 'node_modules/@subsquid/graphql-server/bin/run.js')],
    env: { ...peerEnvironment(databaseUrl), GQL_PORT: port },
  }),
};
