// npm run bench: Plaza beside its peers, on one node and one PostgreSQL. README.md describes the rows.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readOptions } from './options.js';
import { install, SUBQUERY_HOST, SUBSQUID } from './rig/install.js';
import { Lab } from './rig/lab.js';
import { startPostgres } from './rig/postgres.js';
import { describeMachine, Table } from './rig/report.js';
import { api } from './rows/api.js';
import { dense, sparse, latency, hosted, tenTimes } from './rows/indexing.js';
import { subscribers } from './rows/subscribers.js';

/** Each row, and the folder of the peer that it needs. */
const ROWS = {
  dense: { run: dense, peer: SUBSQUID },
  sparse: { run: sparse, peer: SUBSQUID },
  latency: { run: latency, peer: SUBSQUID },
  api: { run: api, peer: SUBSQUID },
  subquery: { run: hosted, peer: SUBQUERY_HOST },
  'ten-sparse': { run: tenTimes('sparse') },
  'ten-dense': { run: tenTimes('dense') },
  subscribers: { run: subscribers },
};

const options = readOptions();
for (const name of options.rows) {
  const { peer } = ROWS[name];
  if (peer) install(peer);
}

const dataDir = options.keep ?? mkdtempSync(join(tmpdir(), 'plaza-bench-'));
const postgres = await startPostgres(dataDir);
const lab = new Lab(options, postgres, new Table(options.scale === 1));
const heading = `${describeMachine()}\nPostgreSQL: ${postgres.settings}\nRuns: ${options.runs}, scale: ${options.scale}`;

let finishing;
async function finish() {
  console.log(`\n${heading}\n\n${lab.table}`);
  await lab.close();
  await postgres.close();
  if (!options.keep) rmSync(dataDir, { recursive: true });
  process.exit();
}
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => {
    process.exitCode = 1;
    finishing ??= finish();
  });
}

console.log(heading);
for (const name of options.rows) {
  if (finishing) break;
  console.log(`\n${name}`);
  await ROWS[name].run(lab).catch((error) => {
    if (!finishing) console.error(`The row "${name}" failed. ${error.message}`);
    process.exitCode = 1;
  });
}
await (finishing ??= finish());
