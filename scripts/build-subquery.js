// Builds a project that stock @subql/node and @subql/query run. See docs/subquery.md.
import { parseArgs } from 'node:util';
import { escapeControls } from '../dist/src/app/safe-text.js';
import { blockNumber, endpointUrl } from '../dist/src/app/values.js';
import { UserError } from '../dist/src/report/errors.js';
import { buildProject } from './subquery/project.js';

const USAGE = `Usage: npm run subquery -- [options]
  --endpoint URL   An archive node, instead of the project's. Repeat it for more.
  --from N         The first block, instead of the project's.
  --to N           The last block, after which @subql/node exits.
  --project FILE   The manifest to start from. Default: the project.yaml of Plaza.
  --all-pallets    Every pallet that Plaza recognises, instead of the project's.
  --output DIR     Default: dist/subquery. It must be new, empty, or an earlier build.`;

const OPTIONS = {
  endpoint: { type: 'string', multiple: true, default: [] },
  from: { type: 'string' },
  to: { type: 'string' },
  project: { type: 'string' },
  'all-pallets': { type: 'boolean' },
  output: { type: 'string', default: 'dist/subquery' },
  help: { type: 'boolean' },
};

const log = (message, fields = {}) => console.error(escapeControls(`${message} ${JSON.stringify(fields)}`));

async function build({ endpoint, from, to, project, output, 'all-pallets': allPallets }) {
  const height = (text, place) => (text === undefined ? undefined : blockNumber({ text, place }));
  const built = await buildProject({
    endpoints: endpoint.map((text) => endpointUrl({ text, place: '--endpoint' })),
    from: height(from, '--from'),
    to: height(to, '--to'),
    project,
    output,
    allPallets,
    logger: { info: log, warn: log },
  });
  console.log(escapeControls(`Built ${output} for ${built.chain} (${built.genesisHash}), from block ${built.from}.`));
  console.log('docs/subquery.md says how to run it, and how to keep its programs on loopback.');
}

try {
  const { values } = parseArgs({ options: OPTIONS });
  if (values.help) console.log(USAGE);
  else await build(values);
} catch (error) {
  const isUsage = String(error.code).startsWith('ERR_PARSE_ARGS');
  if (!isUsage && !(error instanceof UserError)) throw error;
  console.error(isUsage ? `${error.message}\n${USAGE}` : error.message);
  process.exitCode = isUsage ? 2 : 1;
}
