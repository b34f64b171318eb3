import { DEFAULT_LIMITS, limitFlag, type Limits } from '../api/limits.js';
import { DEFAULT_THRESHOLDS, thresholdFlag, type Thresholds } from '../api/monitoring/thresholds.js';
import { UserError } from '../report/errors.js';
import * as values from './values.js';
import type { Given } from './values.js';

export const SEE_HELP = 'Run "plaza --help" to see the commands and flags.';

export interface Option<Value = unknown> {
  /** Without its dashes. Messages name an option by it, to the library's users too. */
  flag: string;
  /** Stands for the value in the help. A switch has none. */
  placeholder?: string;
  meaning: string;
  /** Takes every value that is given, where the others take the last. */
  isList?: true;
  read: (given: Given) => Value;
}

/** Each key is the option's name in the code, and in the library. */
export const OPTIONS = {
  endpoints: {
    flag: 'endpoint',
    placeholder: 'URL',
    meaning: 'a node: ws, wss, http or https. Repeat it for failover.',
    isList: true,
    read: values.endpointUrl,
  },
  project: {
    flag: 'project',
    placeholder: 'FILE',
    meaning: 'a project.yaml with endpoints, blocks and pallets. Flags override it.',
    read: values.text,
  },
  databaseUrl: {
    flag: 'database-url',
    placeholder: 'URL',
    meaning: 'an existing PostgreSQL, 15 or later, instead of the embedded one',
    read: values.databaseUrl,
  },
  dataDir: {
    flag: 'data-dir',
    placeholder: 'DIR',
    meaning: 'where the embedded PostgreSQL lives (default: a folder for each chain in ./.plaza)',
    read: values.text,
  },
  port: {
    flag: 'port',
    placeholder: 'N',
    meaning: 'the port to listen on (default: 4000, or 9944 for a replay; 0 picks a free one)',
    read: values.portNumber,
  },
  monitorPort: {
    flag: 'monitor-port',
    placeholder: 'N',
    meaning: "a port for /health, /ready and /metrics, which takes /metrics off the API's (default: none)",
    read: values.portNumber,
  },
  host: { flag: 'host', placeholder: 'H', meaning: 'the address to listen on (default: 127.0.0.1)', read: values.text },
  from: { flag: 'from', placeholder: 'N', meaning: 'the first block', read: values.blockNumber },
  to: { flag: 'to', placeholder: 'N', meaning: 'the last block', read: values.blockNumber },
  follow: {
    flag: 'follow',
    placeholder: 'finalized|best',
    meaning: 'best also indexes unfinalized blocks, and undoes them at a fork (default: finalized)',
    read: values.follow,
  },
  corsOrigins: {
    flag: 'cors-origin',
    placeholder: 'URL',
    meaning: 'an origin whose pages may query the API. Repeat it for more. (default: *, any)',
    isList: true,
    read: values.origin,
  },
  logLevel: {
    flag: 'log-level',
    placeholder: 'debug|info|warn',
    meaning: 'debug also traces RPC calls, and warn shows only warnings (default: info)',
    read: values.logLevel,
  },
  json: { flag: 'json', meaning: 'print the result as JSON', read: values.isOn },
  output: {
    flag: 'output',
    placeholder: 'PATH',
    meaning: 'where to write. What is already there is never replaced.',
    read: values.text,
  },
  maxDifferences: {
    flag: 'max-differences',
    placeholder: 'N',
    meaning: 'how many differences to list (default: 20)',
    read: values.count,
  },
  filter: { flag: 'filter', placeholder: 'JSON', meaning: "the API's filter argument", read: values.filter },
  format: {
    flag: 'format',
    placeholder: 'csv|jsonl',
    meaning: 'CSV or JSON Lines (default: jsonl for an --output named *.json, *.jsonl or *.ndjson, else csv)',
    read: values.format,
  },
  blockHeight: {
    flag: 'block-height',
    placeholder: 'N',
    meaning: 'the rows as they were after this block (default: the last one indexed)',
    read: values.blockNumber,
  },
} satisfies Record<string, Option>;

const THRESHOLD_MEANINGS: Record<keyof Thresholds, string> = {
  lagBlocks: 'the blocks that the index may be behind the node',
  stallSeconds: 'how long the indexer or its node may be silent or stuck',
  idleSeconds: 'how long the chain may go without a block',
  replicaSeconds: 'how far a replica may be behind its primary',
};

export const THRESHOLD_OPTIONS = optionsFor(DEFAULT_THRESHOLDS, (name) => ({
  flag: thresholdFlag(name),
  placeholder: 'N|off',
  meaning: `for /ready, ${THRESHOLD_MEANINGS[name]} (default: ${DEFAULT_THRESHOLDS[name]})`,
  read: values.threshold,
}));

export const LIMIT_OPTIONS = optionsFor(DEFAULT_LIMITS, (name) => ({
  flag: limitFlag(name),
  placeholder: 'N',
  meaning: `the API's limit "${name}" (default: ${DEFAULT_LIMITS[name]})`,
  read: name === 'seconds' ? values.seconds : values.limit,
}));

function optionsFor<Name extends string>(
  defaults: Record<Name, number>,
  optionOf: (name: Name) => Option<number>,
): Record<Name, Option<number>> {
  const names = Object.keys(defaults) as Name[];
  return Object.fromEntries(names.map((name) => [name, optionOf(name)])) as Record<Name, Option<number>>;
}

type ValueOf<O extends Option> = O extends { isList: true } ? ReturnType<O['read']>[] : ReturnType<O['read']>;
type ValuesOf<Table extends Record<string, Option>> = { [Name in keyof Table]?: ValueOf<Table[Name]> };

export interface Options extends ValuesOf<typeof OPTIONS> {
  endpoints: string[];
  port: number;
  host: string;
  thresholds?: Partial<Thresholds>;
  limits?: Partial<Limits>;
}

/** Checks what the command line or a program has given. `fallback` is asked for each option that it has not. */
export function readOptions(given: Map<Option, Given[]>, fallback: (option: Option) => Given[] = () => []): Options {
  const valuesFor = (option: Option): Given[] => {
    // The URL is used wherever there is one, so its variable must not override a data directory that is given.
    const isOverridden = option === OPTIONS.databaseUrl && given.has(OPTIONS.dataDir);
    return given.get(option) ?? (isOverridden ? [] : fallback(option));
  };
  const options = readTable(OPTIONS, valuesFor);
  if (given.has(OPTIONS.databaseUrl) && given.has(OPTIONS.dataDir)) {
    throw new UserError('--database-url and --data-dir name two different databases.\nGive only one of them.');
  }
  if (valuesFor(OPTIONS.filter).length > 1) {
    throw new UserError('--filter is given more than once.\nJoin the conditions in one: {"and":[…, …]}.');
  }
  return {
    endpoints: [],
    port: 4000,
    host: '127.0.0.1',
    ...options,
    thresholds: readTable(THRESHOLD_OPTIONS, valuesFor),
    limits: readTable(LIMIT_OPTIONS, valuesFor),
  };
}

/** Has a key only for an option that is set, so that it can be spread over defaults. Undefined if none is. */
function readTable<Table extends Record<string, Option>>(
  table: Table,
  valuesFor: (option: Option) => Given[],
): ValuesOf<Table> | undefined {
  const entries: [string, unknown][] = [];
  for (const [name, option] of Object.entries(table)) {
    const all = valuesFor(option);
    const last = all.at(-1);
    if (!last) continue;
    if (last.text === '') throw missingValue(last.place);
    entries.push([name, option.isList ? all.map(option.read) : option.read(last)]);
  }
  return entries.length > 0 ? (Object.fromEntries(entries) as ValuesOf<Table>) : undefined;
}

export function missingValue(place: string): UserError {
  return new UserError(`${place} needs a value.\n${SEE_HELP}`);
}
