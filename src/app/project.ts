import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ChainTypesSource } from '../chain/legacy/chain-types.js';
import type { IndexPlan } from '../indexer/plan.js';
import { messageOf, UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import { chainTypesReader } from './chain-types.js';
import { blockNumber, endpointUrl } from './values.js';
import { parseYamlFile, type YamlValue } from './yaml-file.js';

// SubQuery's keys. Others are refused, since a misspelt one would silently change what is indexed.
const NETWORK_KEYS = ['chainId', 'endpoint', 'chaintypes', 'dictionary', 'bypassBlocks'];
const SOURCE_KEYS = ['kind', 'name', 'startBlock', 'endBlock', 'mapping', 'assets', 'options'];
const HANDLER_KEYS = ['kind', 'handler', 'filter'];
const FILTER_KEYS = ['module', 'method', 'specVersion', 'success', 'isSigned', 'modulo', 'timestamp'];
const SEE_EXAMPLE = "Plaza's own project.yaml is an example to start from.";

export interface Project {
  endpoints: string[];
  plan: IndexPlan;
  chainTypes?: ChainTypesSource;
}

/** What Plaza takes from a SubQuery manifest, or from the project.yaml in a folder. */
export function readProject(path: string, logger: Logger): Project {
  const { manifest, folder } = readManifest(path);
  const network = checkKeys(required(manifest.at('network')), NETWORK_KEYS);
  const sources = requiredItems(manifest.at('dataSources')).map(dataSource);
  const modules = sources.flatMap((source) => source.modules);
  const starts = sources.map((source) => source.from);
  const ends = sources.map((source) => source.to);
  return {
    endpoints: endpoints(network.at('endpoint'), logger),
    chainTypes: chainTypesReader(network.at('chaintypes'), folder),
    plan: {
      chainId: chainId(network.at('chainId')),
      from: allGiven(starts) ? Math.min(...starts) : undefined,
      to: allGiven(ends) ? Math.max(...ends) : undefined,
      pallets: allGiven(modules) ? [...new Set(modules)] : undefined,
    },
  };
}

function readManifest(path: string): { manifest: YamlValue; folder: string } {
  let bytes: Buffer;
  try {
    if (statSync(path).isDirectory()) path = join(path, 'project.yaml');
    bytes = readFileSync(path);
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new UserError(`Cannot read ${path}: ${reason}.\nGive --project the path of a project.yaml.`);
  }
  const manifest = parseYamlFile(path, bytes);
  if (!manifest.isMap) manifest.fail('is not a project manifest', SEE_EXAMPLE);
  return { manifest, folder: dirname(path) };
}

function endpoints(value: YamlValue, logger: Logger): string[] {
  if (value.isAbsent) return [];
  if (Array.isArray(value.value)) return value.items.map(endpointUrl);
  if (!value.isMap) return [endpointUrl(value)];
  if (value.values.some((options) => options.isMap && options.keys.includes('headers'))) {
    logger.warn('Plaza does not send the headers that the project file gives an endpoint', { at: value.place });
  }
  return value.keys.map((text) => endpointUrl({ text, place: value.place }));
}

function chainId(value: YamlValue): string | undefined {
  const placeholder = /^0x0+$/;
  if (value.isAbsent || placeholder.test(value.text)) return undefined;
  if (/^0x[0-9a-f]{64}$/i.test(value.text)) return value.text.toLowerCase();
  value.fail(
    `is "${value.text}", which is not a genesis hash`,
    'Give 0x and its 64 hex digits, or all zeros to accept any chain.',
  );
}

function dataSource(source: YamlValue): { from?: number; to?: number; modules: (string | undefined)[] } {
  const kind = checkKeys(source, SOURCE_KEYS).at('kind');
  if (!kind.isAbsent && kind.text !== 'substrate/Runtime') {
    kind.fail(`is "${kind.text}", which Plaza does not index`, 'Use substrate/Runtime.');
  }
  const [from, to] = [source.at('startBlock'), source.at('endBlock')].map((block) =>
    block.isAbsent ? undefined : blockNumber(block),
  );
  if (from !== undefined && to !== undefined && to < from) {
    source.at('endBlock').fail(`is ${to}, before startBlock ${from}`, 'Raise it, or leave it out to follow the chain.');
  }
  const modules = requiredItems(source.at('mapping').at('handlers')).map((handler) => {
    const filter = checkKeys(handler, HANDLER_KEYS).at('filter');
    const module = checkKeys(filter, FILTER_KEYS).at('module');
    return module.isAbsent ? undefined : module.text;
  });
  return { from, to, modules };
}

function checkKeys(map: YamlValue, known: string[]): YamlValue {
  const unknown = map.keys.find((key) => !known.includes(key));
  return unknown === undefined ? map : map.at(unknown).fail('is not a known key', `Use one of: ${known.join(', ')}.`);
}

function required(value: YamlValue): YamlValue {
  return value.isAbsent ? value.fail('is missing', `Add it. ${SEE_EXAMPLE}`) : value;
}

function requiredItems(list: YamlValue): YamlValue[] {
  const { items } = required(list);
  return items.length > 0 ? items : list.fail('is empty', `Add an entry. ${SEE_EXAMPLE}`);
}

function allGiven<T>(values: (T | undefined)[]): values is T[] {
  return !values.includes(undefined);
}
