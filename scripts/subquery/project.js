import { copyFileSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync, chmodSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse, stringify } from 'yaml';
import { connectNode } from '../../dist/src/chain/node.js';
import { checkFree } from '../../dist/src/cli/new-path.js';
import { readProject } from '../../dist/src/app/project.js';
import { checkStart } from '../../dist/src/indexer/check-start.js';
import { messageOf, UserError } from '../../dist/src/report/errors.js';
import { redact } from '../../dist/src/report/redact.js';
import { bundleMappings } from './bundle.js';
import { hostChainTypes } from './chain-types.js';

const atRoot = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const FILES = { schema: './schema.graphql', mappings: './dist/subquery.js', chainTypes: './dist/chaintypes.json' };
const HEADING = '# Built by "npm run subquery", which replaces this file.\n';
const NODE_TIMEOUT_MS = 30_000;

/**
 * Builds a SubQuery project in the folder `output`. `endpoints`, `from` and `to` replace those of the project file, and
 * `allPallets` its choice of pallets.
 */
export async function buildProject({ output, logger = { info: console.info, warn: console.warn }, ...given }) {
  const project = given.project ?? atRoot('project.yaml');
  if (!isBuiltProject(output)) checkFree(output, 'folder');
  const source = readProject(project, logger);
  const endpoints = given.endpoints?.length ? given.endpoints : source.endpoints;
  if (endpoints.length === 0) throw new UserError(`${project} names no node.\nGive its URL with --endpoint.`);
  const plan = {
    // Someone who gives a node and no project means that node's chain, whichever it is.
    chainId: given.endpoints?.length && !given.project ? undefined : source.plan.chainId,
    // SubQuery refuses a start at 0, and Plaza takes 0 and 1 alike.
    from: Math.max(given.from ?? source.plan.from ?? 1, 1),
    to: given.to ?? source.plan.to,
    pallets: given.allPallets ? undefined : source.plan.pallets,
  };
  const chainTypes = await source.chainTypes?.();
  const node = await checkedChain({ endpoints, logger, chainTypes }, plan, given.timeoutMs);
  const { name, properties, genesisHash } = node;

  const manifest = join(output, 'project.yaml');
  const hasSecret = endpoints.some((url) => redact(url).includes('***'));
  mkdirSync(join(output, 'dist'), { recursive: true });
  writeFileSync(manifest, HEADING, { mode: hasSecret ? 0o600 : 0o666 });
  if (hasSecret) {
    chmodSync(manifest, 0o600);
    logger.warn('An endpoint may hold credentials, which are now in the file: do not publish it', { file: manifest });
  }
  copyFileSync(atRoot('schema.graphql'), join(output, FILES.schema));
  writeFileSync(join(output, FILES.chainTypes), `${JSON.stringify(hostChainTypes(chainTypes), null, 2)}\n`);
  const chain = { name, properties, chainTypes };
  const inputs = await bundleMappings(resolve(output, FILES.mappings), { chain, pallets: plan.pallets });
  writeFileSync(manifest, HEADING + stringify(hostManifest(project, { ...plan, chainId: genesisHash, endpoints })));
  return { ...plan, chain: name, genesisHash, inputs };
}

function isBuiltProject(folder) {
  const manifest = join(folder, 'project.yaml');
  return existsSync(manifest) && readFileSync(manifest, 'utf8').startsWith(HEADING);
}

/** The node's facts, once it has passed the checks that Plaza makes before a start. */
async function checkedChain(options, plan, timeoutMs = NODE_TIMEOUT_MS) {
  const signal = globalThis.AbortSignal.timeout(timeoutMs);
  let node;
  try {
    node = await connectNode({ ...options, signal });
    await checkStart(node, plan, undefined);
    return node;
  } catch (error) {
    if (!signal.aborted) throw error;
    throw new UserError(
      `No answer from ${options.endpoints.map(redact).join(' or ')} in ${timeoutMs / 1000} s: ${messageOf(error)}.\n` +
        'The build needs the genesis hash. Give a running archive node with --endpoint.',
    );
  } finally {
    node?.close();
  }
}

function hostManifest(project, { chainId, endpoints, from, to }) {
  const file = statSync(project).isDirectory() ? join(project, 'project.yaml') : project;
  const [defaults, own] = [atRoot('project.yaml'), file].map((path) => parse(readFileSync(path, 'utf8')));
  const { specVersion, runner } = defaults;
  const { name = defaults.name, version = defaults.version, description } = own;
  const handlers = [{ kind: 'substrate/BlockHandler', handler: 'handleBlock' }];
  return {
    specVersion,
    name,
    version,
    description,
    runner,
    schema: { file: FILES.schema },
    network: { chainId, endpoint: endpoints, chaintypes: { file: FILES.chainTypes } },
    dataSources: [
      { kind: 'substrate/Runtime', startBlock: from, endBlock: to, mapping: { file: FILES.mappings, handlers } },
    ],
  };
}
