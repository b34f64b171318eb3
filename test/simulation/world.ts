import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFailed, onTestFinished, vi } from 'vitest';
import { watchCheckpoint } from '../indexer/following.js';
import { serveWithSockets } from '../api/subscriptions/clients.js';
import { ForkingChain } from '../support/forking-chain.js';
import { serveForking } from '../support/forking-node.js';
import { seeded } from '../support/random.js';
import { foldingSubscriber } from './folding-subscriber.js';
import { killableIndexer } from './killable-indexer.js';
import { FAULT_NAMES, scripted } from './rpc-faults.js';

/** A chain, an indexer, an API and three subscribers, and all that can happen to them. The seed decides every choice. */
export async function openWorld(seed: number, postgres) {
  const { below, pick } = seeded(seed);
  const story = [];
  const log = (line) => story.push(line);
  onTestFailed(() => console.error(`Seed ${seed}:\n${story.join('\n')}`));
  let failure;
  const fail = (error) => (failure ??= error);
  const until = (check) =>
    vi.waitUntil(() => (failure ? Promise.reject(failure) : check()), { timeout: 120_000, interval: 20 });

  const databaseUrl = await postgres.freshDatabase();
  const checkpoint = watchCheckpoint(databaseUrl);
  const chain = new ForkingChain(seed, 5 + below(40));
  const node = await serveForking(chain);
  const rpc = scripted(node);
  const endpoints = [`${node.url}/first`, `${node.url}/second`].slice(below(2));
  async function startIndexer() {
    const sizes = {
      cachedRows: pick([3, 50, 50_000]),
      blocksPerCommit: pick([1, 3, undefined]),
      spillRows: pick([2, 7, undefined]),
      cachePartBytes: pick([200, undefined]),
    };
    indexer = killableIndexer({ endpoints, databaseUrl, follow: 'best', ...sizes }, log, fail);
    await indexer.connected;
  }
  const startApi = () => serveWithSockets(databaseUrl, { tuning: { wakeMs: 200 } });
  let [indexer, api] = [undefined, await startApi()];
  const subscribers = [false, false, true].map((finalized) => foldingSubscriber(() => api.url, finalized, fail));
  onTestFinished(async () => {
    for (const subscriber of subscribers) subscriber.leave();
    await Promise.all([indexer?.kill(), api.close()]);
    node.close();
  });
  await startIndexer();

  const level = () =>
    until(async () => {
      const { hash, finalized_height } = await checkpoint();
      return hash === chain.hashAt(chain.best) && finalized_height === chain.finalized;
    });
  /** Acts while new blocks are being read, mapped or committed. */
  async function midway(action) {
    chain.grow(1 + below(4));
    let result;
    const [messages, delay] = [below(8), below(3) * below(25)];
    void rpc.amid(messages, () => (result = delay ? sleep(delay).then(action) : Promise.resolve(action())));
    await until(() => result !== undefined);
    await result;
  }
  const abandoned = [];
  function planFork() {
    const [depth, longer] = [1 + below(5), below(3)];
    return () => {
      const ancestor = Math.max(chain.best - depth, chain.finalized);
      abandoned.push(chain.fork(ancestor, chain.best - ancestor + longer));
    };
  }

  const happenings = {
    async fork() {
      chain.grow(1 + below(4));
      await level();
      planFork()();
    },
    forkMidway: () => midway(planFork()),
    async forkBack() {
      await level();
      const branch = abandoned.findLast((other) => chain.holdsFinalized(other));
      if (branch) chain.switchTo(branch, chain.best + 1);
    },
    finalize: () => chain.finalize(Math.max(chain.best - below(4), chain.finalized)),
    rpcFault() {
      const fault = pick(FAULT_NAMES);
      log(`  ${fault}`);
      rpc.misbehave(fault, below(6), 1 + below(3));
      chain.grow(1 + below(3));
    },
    toggleAnnouncements: () => (node.announces = !node.announces),
    async kill() {
      await midway(() => indexer.kill());
      if (below(2)) planFork()();
      await startIndexer();
    },
    restartDatabase() {
      const signal = pick(['SIGINT', 'SIGQUIT']);
      return midway(() => postgres.restart(signal));
    },
    restartApi: () => midway(async () => (await api.close(), (api = await startApi()))),
    leave: () => pick(subscribers).leave(),
    join: () => subscribers.forEach((subscriber) => subscriber.join()),
  };

  async function play(counts) {
    const deck = Object.entries(counts).flatMap(([name, count]) => Array(count).fill(name));
    while (deck.length > 0) {
      const [name] = deck.splice(below(deck.length), 1);
      log(`${name}, at best ${chain.best} and finalized ${chain.finalized}`);
      await happenings[name]();
    }
    happenings.join();
    chain.grow(1);
    chain.finalize();
    await level();
    await indexer.kill();
  }
  return { chain, databaseUrl, subscribers, play, until };
}
