// npm run bench: Plaza beside its peers, on one node and one PostgreSQL. docs/performance.md has the method.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readOptions } from './options.js';
import { install } from './rig/install.js';
import { describeMachine, Table } from './rig/report.js';

const options = readOptions();
install(import.meta.dirname);
// These need what was just installed.
const { Lab } = await import('./rig/lab.js');
const { startPostgres } = await import('./rig/postgres.js');
const { api } = await import('./rows/api.js');
const { dense, sparse, latency, hosted, tenTimes } = await import('./rows/indexing.js');
const { subscribers } = await import('./rows/subscribers.js');
const tenfold = { 'ten-sparse': tenTimes('sparse'), 'ten-dense': tenTimes('dense') };
const ROWS = { dense, sparse, latency, api, subquery: hosted, ...tenfold, subscribers };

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
  await ROWS[name](lab).catch((error) => {
    if (!finishing) console.error(`The row "${name}" failed. ${error.message}`);
    process.exitCode = 1;
  });
}
await (finishing ??= finish());
