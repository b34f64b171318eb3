// Plaza's own mappings on stock @subql/node, as docs/subquery.md builds them.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { nodeCommand } from '../../scripts/subquery/host.js';
import { buildProject } from '../../scripts/subquery/project.js';

/** Its history stays on, as Plaza's does. The caches and the young heap are larger than by default, which it gains by. */
const FLAGS = ['--store-get-cache-size=50000', '--store-cache-threshold=10000', '--store-cache-upper-limit=100000'];
const NODE_FLAGS = ['--max-semi-space-size=128'];
/** How many blocks it fetches at once. */
const BATCH_BLOCKS = { dense: 10, sparse: 30 };

let folder;

export const subquery = {
  name: 'SubQuery',
  heightSql: "SELECT value::text::integer AS height FROM app._metadata WHERE key = 'lastProcessedHeight'",
  async index({ url, kind, lastBlock }, databaseUrl) {
    if (!folder) {
      folder = mkdtempSync(join(tmpdir(), 'plaza-bench-subquery-'));
      process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
    }
    await buildProject({ output: folder, endpoints: [url], from: 1, to: lastBlock, allPallets: true });
    const flags = [...FLAGS, `--batch-size=${BATCH_BLOCKS[kind]}`];
    return nodeCommand({ folder, databaseUrl, flags, nodeFlags: NODE_FLAGS, caches: true });
  },
};
