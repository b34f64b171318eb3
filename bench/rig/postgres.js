import pg from 'pg';
import { openEmbeddedDatabase } from '../../dist/src/store/embedded.js';
import { cpuSeconds, parentOf } from './processes.js';

const SHOWN = ['server_version', 'fsync', 'synchronous_commit', 'shared_buffers', 'max_wal_size'];

export async function runSql(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

/** Plaza's embedded server as it comes, for every indexer. */
export async function startPostgres(dataDir) {
  const { url, close } = await openEmbeddedDatabase({ dataDir, logger: console });
  const admin = new pg.Client(url);
  await admin.connect();
  const value = async (text) => Object.values((await admin.query(text)).rows[0] ?? {})[0];
  const postmaster = parentOf(await value('SELECT pg_backend_pid()'));
  const settings = [];
  for (const name of SHOWN) settings.push(`${name} ${await value(`SHOW ${name}`)}`);
  const urlOf = (name) => new URL(name, url).href;
  const drop = (name) => admin.query(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
  return {
    settings: settings.join(', '),
    urlOf,
    drop,
    cpu: () => cpuSeconds(postmaster),
    megabytesOf: async (name) => Number(await value(`SELECT pg_database_size('${name}')`)) / 2 ** 20,
    /** After a checkpoint, so that no run pays for the writes of the one before. */
    async create(name) {
      await drop(name);
      await admin.query(`CREATE DATABASE ${name}`);
      await admin.query('CHECKPOINT');
      return urlOf(name);
    },
    close: () => admin.end().finally(close),
  };
}
