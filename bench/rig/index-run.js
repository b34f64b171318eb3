import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { runSql } from './postgres.js';
import { launch } from './processes.js';

export const databaseName = (indexer, { name }) => `${indexer.name} ${name}`.toLowerCase().replace(/\W+/g, '_');

export const indexedHeight = (indexer, databaseUrl) =>
  runSql(databaseUrl, indexer.heightSql).then(
    ([row]) => row?.height,
    () => undefined,
  );

/** Indexes a node's chain into a new database, from process start to exit. A `limit` in seconds may cut it short. */
export async function indexOnce(indexer, node, postgres, limit) {
  const database = databaseName(indexer, node) + (limit ? '_prefix' : '');
  const databaseUrl = await postgres.create(database);
  const command = await indexer.index(node, databaseUrl);
  const before = { postgres: postgres.cpu(), node: node.cpu(), calls: await node.calls() };
  const child = launch(command);
  const commits = limit ? await watchCommits(indexer, databaseUrl, child, node.lastBlock, limit) : [];
  const isStopped = limit && child.isRunning();
  const { status, seconds, cpu, megabytes } = await (isStopped ? child.stop() : child.ended);
  const costs = { cpu, postgresCpu: postgres.cpu() - before.postgres, nodeCpu: node.cpu() - before.node, megabytes };
  const height = await indexedHeight(indexer, databaseUrl);
  const isPrefix = height !== node.lastBlock;
  if (!isStopped && (status !== 0 || isPrefix)) throw child.failure();
  if (isPrefix && commits.length < 2)
    throw child.failure('made too few commits to give a rate. Raise --limit. It said');
  return {
    ...costs,
    height,
    isPrefix,
    seconds: isPrefix ? estimate(commits, node.lastBlock) : seconds,
    callsPerBlock: ((await node.calls()) - before.calls) / height,
    diskMegabytes: await postgres.megabytesOf(database),
  };
}

/** Goes past the limit, up to five times, until there are commits enough to give a rate. */
async function watchCommits({ heightSql }, databaseUrl, child, lastBlock, limit) {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  const commits = [];
  const reached = () => commits.at(-1)?.height ?? 0;
  while (child.isRunning() && reached() < lastBlock && child.elapsed() < limit * (commits.length < 3 ? 5 : 1)) {
    await sleep(100);
    // Its tables do not exist at first.
    const { rows } = await client.query(heightSql).catch(() => ({ rows: [] }));
    if (rows[0]?.height > reached()) commits.push({ height: rows[0].height, at: child.elapsed() });
  }
  await client.end();
  return commits;
}

/** The time of the whole chain, at the rate of the later half of the commits, which leaves start-up out of it. */
function estimate(commits, lastBlock) {
  const [middle, last] = [commits[Math.floor((commits.length - 1) / 2)], commits.at(-1)];
  return last.at + ((lastBlock - last.height) * (last.at - middle.at)) / (last.height - middle.height);
}
