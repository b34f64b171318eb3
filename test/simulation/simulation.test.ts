import { afterAll, beforeAll, expect, test } from 'vitest';
import { reindex } from '../../src/indexer/reindex/reindex.js';
import { cleanTablesOf, keptLogs, tablesOf } from '../indexer/following.js';
import { dropDatabases } from '../support/postgres.js';
import { currentRows, fold } from './folding-subscriber.js';
import { ownPostgres } from './own-postgres.js';
import { openWorld } from './world.js';

const [first, last = first] = (process.env.PLAZA_TEST_SEEDS ?? '1-3').split('-').map(Number);
if (!(first <= last)) throw new Error('PLAZA_TEST_SEEDS takes a seed or a range, such as 1-200.');
const SEEDS = Array.from({ length: last - first + 1 }, (_, i) => first + i);
const IN_EACH_RUN = {
  fork: 4,
  forkMidway: 2,
  forkBack: 1,
  finalize: 2,
  rpcFault: 5,
  toggleAnnouncements: 1,
  kill: 2,
  restartDatabase: 1,
  restartApi: 1,
  leave: 2,
  join: 2,
};

let postgres;
const totals = { runs: 0, messages: 0, reverts: 0 };
beforeAll(async () => void (postgres = await ownPostgres()));
afterAll(async () => {
  await postgres?.close();
  console.info('Simulated:', totals);
});

test.each(SEEDS)(
  'seed %i: forks, bad replies, restarts and kills leave the tables of a clean run, and each subscriber with them',
  async (seed) => {
    const { chain, databaseUrl, subscribers, play, until } = await openWorld(seed, postgres);
    await play(IN_EACH_RUN);
    const clean = await cleanTablesOf(chain).finally(dropDatabases);
    expect(await tablesOf(databaseUrl)).toEqual(clean);

    const changes = clean.feed.flatMap(({ hash, changes }) => changes.map(([entity, id]) => `${hash} ${entity} ${id}`));
    const heard = ({ blockHash, entity, id }) => `${blockHash} ${entity} ${id}`;
    for (const subscriber of subscribers) {
      await until(() => heard(subscriber.standing.at(-1) ?? {}) === changes.at(-1));
      subscriber.leave();
      expect(subscriber.standing.map(heard)).toEqual(changes);
      expect(fold(subscriber.standing)).toEqual(currentRows(clean));
      totals.messages += changes.length;
      totals.reverts += subscriber.reverts;
    }
    expect(subscribers.at(-1).reverts, 'a finalized subscriber is never told to revert').toBe(0);

    const rebuilt = await reindex({ databaseUrl, logger: keptLogs().logger, signal: new AbortController().signal });
    expect(rebuilt, 'the kept blocks make the same rows').toEqual({ height: chain.best, removed: 0, added: 0 });
    totals.runs++;
  },
);
