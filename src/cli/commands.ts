import { DEFAULT_LIMITS, limitFlag, type Limits } from '../api/limits.js';
import { DEFAULT_THRESHOLDS, thresholdFlag, type Thresholds } from '../api/monitoring/thresholds.js';

export const LIMIT_NAMES = Object.keys(DEFAULT_LIMITS) as (keyof Limits)[];
export const THRESHOLD_NAMES = Object.keys(DEFAULT_THRESHOLDS) as (keyof Thresholds)[];
const THRESHOLD_MEANINGS: Record<keyof Thresholds, string> = {
  lagBlocks: 'the blocks that the index may be behind the node',
  stallSeconds: 'how long the indexer or its node may be silent or stuck',
  idleSeconds: 'how long the chain may go without a block',
  replicaSeconds: 'how far a replica may be behind its primary',
};
/** Each flag's value, which is empty for a switch, and its meaning. */
const OWN_FLAGS = {
  endpoint: ['URL', 'a node: ws, wss, http or https. Repeat it for failover.'],
  project: ['FILE', 'a project.yaml with endpoints, blocks and pallets. Flags override it.'],
  'database-url': ['URL', 'an existing PostgreSQL, 15 or later, instead of the embedded one'],
  'data-dir': ['DIR', 'where the embedded PostgreSQL lives (default: a folder for each chain in ./.plaza)'],
  port: ['N', 'the port to listen on (default: 4000, or 9944 for a replay; 0 picks a free one)'],
  'monitor-port': ['N', "a port for /health, /ready and /metrics, which takes /metrics off the API's (default: none)"],
  host: ['H', 'the address to listen on (default: 127.0.0.1)'],
  from: ['N', 'the first block'],
  to: ['N', 'the last block'],
  follow: ['finalized|best', 'best also indexes unfinalized blocks, and undoes them at a fork (default: finalized)'],
  'cors-origin': ['URL', 'an origin whose pages may query the API. Repeat it for more. (default: *, any)'],
  json: ['', 'print the result as JSON'],
  output: ['PATH', 'where to write. What is already there is never replaced.'],
  'max-differences': ['N', 'how many differences to list (default: 20)'],
  filter: ['JSON', "the API's filter argument"],
  format: [
    'csv|jsonl',
    'CSV or JSON Lines (default: jsonl for an --output named *.json, *.jsonl or *.ndjson, else csv)',
  ],
  'block-height': ['N', 'the rows as they were after this block (default: the last one indexed)'],
} satisfies Record<string, [value: string, meaning: string]>;

export type FlagName = keyof typeof OWN_FLAGS | `limit-${string}` | `ready-${string}`;

export const FLAGS = new Map<string, [value: string, meaning: string]>([
  ...Object.entries(OWN_FLAGS),
  ...THRESHOLD_NAMES.map((name): [string, [string, string]] => [
    thresholdFlag(name),
    ['N|off', `for /ready, ${THRESHOLD_MEANINGS[name]} (default: ${DEFAULT_THRESHOLDS[name]})`],
  ]),
  ...LIMIT_NAMES.map((name): [string, [string, string]] => [
    limitFlag(name),
    ['N', `the API's limit "${name}" (default: ${DEFAULT_LIMITS[name]})`],
  ]),
]);

export const variableOf = (flag: string): string => `PLAZA_${flag.toUpperCase().replaceAll('-', '_')}`;

export interface Usage {
  summary: string;
  details: string;
  /** The word that must follow the command. */
  operand?: string;
  flags: FlagName[];
  /** Flags that it checks and otherwise ignores, so that one line of flags serves start, index and serve. */
  tolerates?: FlagName[];
  example: string;
}

const CHAIN: FlagName[] = ['endpoint', 'project'];
const DATABASE: FlagName[] = ['database-url', 'data-dir'];
const BLOCKS: FlagName[] = ['from', 'to', 'follow'];
const MONITOR: FlagName[] = ['host', 'monitor-port', ...THRESHOLD_NAMES.map(thresholdFlag)];
const API: FlagName[] = ['port', 'cors-origin', ...LIMIT_NAMES.map(limitFlag)];
const DEMO = 'With neither --endpoint nor --project, the chain is the simulated demo.';

const USAGES = {
  start: {
    summary: 'index and serve',
    details: `At --to, it goes on serving. ${DEMO}`,
    flags: [...CHAIN, ...DATABASE, ...BLOCKS, ...MONITOR, ...API],
    example: '--endpoint wss://rpc.kreivo.bloque.sh',
  },
  index: {
    summary: 'index only',
    details: `At --to, it exits. It listens only with --monitor-port.\n${DEMO}`,
    flags: [...CHAIN, ...DATABASE, ...BLOCKS, ...MONITOR],
    tolerates: API,
    example: '--endpoint wss://rpc.kreivo.bloque.sh --to 100000',
  },
  serve: {
    summary: 'serve only',
    details: 'It writes nothing to the database. --endpoint and --project only say which index in ./.plaza to serve.',
    flags: [...CHAIN, ...DATABASE, ...MONITOR, ...API],
    tolerates: BLOCKS,
    example: '--cors-origin https://app.example --limit-page 200',
  },
  reindex: {
    summary: 'run the mappings again on the blocks that are kept',
    details: 'The API serves the old data until the switch. A node is asked only for what was not kept.',
    flags: [...CHAIN, ...DATABASE],
    example: '--data-dir ./kreivo',
  },
  init: {
    summary: 'write a project.yaml for a chain',
    details: 'It needs --endpoint, and writes ./project.yaml unless --output names another file.',
    flags: ['endpoint', 'from', 'to', 'output'],
    example: '--endpoint wss://rpc.kreivo.bloque.sh --output kreivo.yaml',
  },
  status: {
    summary: 'show heights, lag, pallets and unknown events',
    details: 'It needs no node. With one, the lag is measured against it, and pallets with no event yet are listed.',
    flags: [...CHAIN, ...DATABASE, 'json'],
    example: '--json',
  },
  verify: {
    summary: "compare the index with the chain's storage",
    details: `It exits with 2 if anything differs. ${DEMO}`,
    flags: [...CHAIN, ...DATABASE, 'json', 'max-differences'],
    example: '--endpoint wss://rpc.kreivo.bloque.sh',
  },
  export: {
    summary: 'write the rows of an entity as CSV or JSON Lines',
    details: 'All rows come from one snapshot, and go to standard output unless --output names a file.',
    operand: 'entity',
    flags: ['filter', 'format', 'block-height', 'output', ...CHAIN, ...DATABASE],
    example: `Payment --filter '{"status":{"equalTo":"RELEASED"}}' --output payments.csv`,
  },
  record: {
    summary: 'save a range of blocks for a bug report',
    details: `It needs --from and --to, and writes ./recording-FROM-TO unless --output names another folder.\n${DEMO}`,
    flags: [...CHAIN, 'from', 'to', 'output'],
    example: '--endpoint wss://rpc.kreivo.bloque.sh --from 1200 --to 1210',
  },
  replay: {
    summary: 'serve a recording as a node',
    details: 'It answers JSON-RPC over HTTP, and prints the command that indexes it.',
    operand: 'folder',
    flags: ['port', 'host'],
    example: 'recording-1200-1210',
  },
} satisfies Record<string, Usage>;

export type Command = keyof typeof USAGES;
export const COMMANDS: Record<Command, Usage> = USAGES;
export const isCommand = (word: string | undefined): word is Command => Object.hasOwn(COMMANDS, word ?? '');
