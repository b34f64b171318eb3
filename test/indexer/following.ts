import pg from 'pg';
import { expect, onTestFinished } from 'vitest';
import { connectNode } from '../../src/chain/node.js';
import { checkStart } from '../../src/indexer/check-start.js';
import { runIndexer } from '../../src/indexer/run.js';
import { inspectDatabase } from '../../src/store/database.js';
import { ForkingChain } from '../support/forking-chain.js';
import { serveForking } from '../support/forking-node.js';
import { indexChain } from '../support/indexing.js';
import { migratedDatabase, runSql } from '../support/postgres.js';
import { allTables } from '../support/tables.js';

export const tablesOf = (databaseUrl: string) => allTables({ databaseUrl });
export const checkpointOf = async (url: string) => (await runSql(url, 'TABLE plaza_internal.checkpoint'))[0];

/** For polling, on one connection: a new one each time would cost more than the indexing. Empty during an outage. */
export function watchCheckpoint(url: string) {
  const pool = new pg.Pool({ connectionString: url, max: 1 }).on('error', () => {});
  pool.on('connect', (client) => client.on('error', () => {}));
  onTestFinished(() => pool.end());
  return async () => (await pool.query('TABLE plaza_internal.checkpoint').catch(() => undefined))?.rows[0] ?? {};
}

export function keptLogs() {
  const logs = [];
  const log = (message, fields) => logs.push({ message, ...fields });
  return { logs, logger: { info: log, warn: log } };
}

/** The tables of a run that only ever saw the present best branch, as finalized blocks. */
export async function cleanTablesOf(chain: ForkingChain, options = {}) {
  const copy = new ForkingChain(chain.branch.seed, 0);
  copy.switchTo(chain.branch, chain.best);
  copy.finalize();
  const quiet = await serveForking(copy);
  return allTables(await indexChain(quiet.url, options).finally(quiet.close));
}

/** A forking chain, its node and an empty database. */
export async function stage(height: number, seed = 1) {
  const chain = new ForkingChain(seed, height);
  const node = await serveForking(chain);
  onTestFinished(node.close);
  const databaseUrl = await migratedDatabase();
  const checkpoint = watchCheckpoint(databaseUrl);

  function start({ follow = 'best', plan = {}, ...options }: any = {}) {
    const stopping = new AbortController();
    const { signal } = stopping;
    const { logs, logger } = keptLogs();
    const ended = (async () => {
      const connected = await connectNode({ endpoints: [node.url], logger, signal, follow });
      await checkStart(connected, plan, await inspectDatabase(databaseUrl));
      await runIndexer({ node: connected, databaseUrl, plan, logger, signal, ...options });
    })();
    ended.catch(() => {});
    const stop = () => (stopping.abort(), ended.catch(() => {}));
    onTestFinished(stop);
    const until = (probe) =>
      Promise.race([ended.then(() => new Promise(() => {})), expect.poll(probe, { interval: 20 }).toBe(true)]);
    const isLevel = async () => {
      const { hash, finalized_height } = await checkpoint();
      return (
        hash === chain.hashAt(follow === 'best' ? chain.best : chain.finalized) && finalized_height === chain.finalized
      );
    };
    const logged = (text) => until(() => logs.some(({ message }) => message.includes(text)));
    return { logs, ended, stop, logged, level: () => until(isLevel) };
  }

  const cleanTables = (options?) => cleanTablesOf(chain, options);
  return { chain, node, databaseUrl, start, cleanTables, tables: () => tablesOf(databaseUrl) };
}
