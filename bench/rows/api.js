import { chainOf } from '../rig/chains.js';
import { databaseName, indexedHeight } from '../rig/index-run.js';
import { plaza, subsquid } from '../rig/indexers.js';
import { load, startServer } from '../rig/load.js';
import { runSql } from '../rig/postgres.js';
import { atLeast, each, figure, ratios, spread, under } from '../rig/report.js';
import { plazaPages, subsquidPage } from './pages.js';

export async function api(lab) {
  const chain = chainOf('dense', lab.options);
  const { lastBlock } = await lab.node(chain);
  const [ownUrl, peerUrl] = [await indexed(lab, plaza, chain), await indexed(lab, subsquid, chain)];
  const pages = { ...(await plazaPages(ownUrl, lastBlock)), peer: await subsquidPage(peerUrl, lastBlock) };
  const [own, peer] = await Promise.all([startServer(plaza, ownUrl), startServer(subsquid, peerUrl)]);
  const loads = [
    ['Subsquid', peer, pages.peer],
    ['Plaza, transfers', own, pages.transfers],
    ['Plaza, transfers at an old height', own, pages.oldTransfers],
    ['Plaza, balances', own, pages.balances],
    ['Plaza, balances at an old height', own, pages.oldBalances],
  ];
  const results = loads.map(() => []);
  try {
    const { seconds, runs } = lab.options;
    // Each server warms up for as long as the other.
    for (const [, server, page] of loads)
      await load(server, lab.postgres, page, server === peer ? seconds * (loads.length - 1) : seconds);
    for (let round = 0; round < runs; round++) {
      for (const [index, [name, server, page]] of loads.entries()) {
        const run = await load(server, lab.postgres, page, seconds);
        const cpu = `server ${figure(run.serverCpu)}, PostgreSQL ${figure(run.postgresCpu)}`;
        console.log(`  ${name}: ${figure(run.rate)} requests/s; p99 ${figure(run.p99)} ms; CPU ms a request: ${cpu}`);
        results[index].push(run);
      }
    }
  } finally {
    await Promise.all([own.stop(), peer.stop()]);
  }

  const [theirs, transfers, oldTransfers, balances, oldBalances] = results;
  const add = (work, runs, name, others, key, unit, target) => {
    const [plaza, beside] = [spread(each(runs, key), unit), `${name} ${spread(each(others, key), unit)}`];
    lab.table.add({ work, plaza, beside, judged: ratios(runs, others, key), target });
  };
  add('A page of transfers', transfers, 'Subsquid', theirs, 'rate', 'requests/s', atLeast(1.5));
  add('Its p99', transfers, 'Subsquid', theirs, 'p99', 'ms', under(1));
  add('That page at an old height', oldTransfers, 'now', transfers, 'rate', 'requests/s', atLeast(0.5));
  add('A page of balances at an old height', oldBalances, 'now', balances, 'rate', 'requests/s', atLeast(0.5));
}

/** The database that an earlier row left, or else a new one. */
async function indexed(lab, indexer, chain) {
  const url = lab.postgres.urlOf(databaseName(indexer, chain));
  if ((await indexedHeight(indexer, url)) !== (await lab.node(chain)).lastBlock) await lab.index({ indexer, chain });
  await runSql(url, 'VACUUM ANALYZE');
  return url;
}
