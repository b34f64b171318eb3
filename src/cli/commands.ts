import { LIMIT_OPTIONS, type Option, OPTIONS, THRESHOLD_OPTIONS } from '../app/options.js';
import type { Outcome, Session } from '../app/session.js';
import type { Settings } from '../app/settings.js';
import { table } from './print.js';

interface Command {
  summary: string;
  details: string;
  example: string;
  /** The word that must follow the command. */
  operand?: string;
  options: Option[];
  /** Options that it checks and otherwise ignores, so that one line of flags serves start, index and serve. */
  tolerates?: Option[];
  /** By flag, where they are not the options' own. */
  defaults?: Record<string, string>;
  /** False if it takes a project file that names no endpoint. */
  needsNode?: false;
  /** The others have a result, which has standard output to itself. */
  logsToStdout?: true;
  /** Its code loads when it is needed, so that help is quick and a mistake in the settings is reported at once. */
  load(): Promise<(settings: Settings, session: Session, operand: string) => Promise<Outcome>>;
}

const CHAIN = [OPTIONS.endpoints, OPTIONS.project];
const DATABASE = [OPTIONS.databaseUrl, OPTIONS.dataDir];
const BLOCKS = [OPTIONS.from, OPTIONS.to, OPTIONS.follow];
const MONITOR = [OPTIONS.host, OPTIONS.monitorPort, ...Object.values(THRESHOLD_OPTIONS)];
const API = [OPTIONS.port, OPTIONS.corsOrigins, ...Object.values(LIMIT_OPTIONS)];
const EVERY_COMMAND = [OPTIONS.logLevel];
const DEMO = 'With neither --endpoint nor --project, the chain is the simulated demo.';

const TABLE = {
  start: {
    summary: 'index and serve',
    details: `At --to, it goes on serving. ${DEMO}`,
    example: '--endpoint wss://rpc.kreivo.bloque.sh',
    options: [...CHAIN, ...DATABASE, ...BLOCKS, ...MONITOR, ...API],
    logsToStdout: true,
    load: async () => (await import('./commands/start.js')).runStart,
  },
  index: {
    summary: 'index only',
    details: `At --to, it exits. It listens only with --monitor-port.\n${DEMO}`,
    example: '--endpoint wss://rpc.kreivo.bloque.sh --to 100000',
    options: [...CHAIN, ...DATABASE, ...BLOCKS, ...MONITOR],
    tolerates: API,
    logsToStdout: true,
    load: async () => (await import('./commands/start.js')).runIndex,
  },
  serve: {
    summary: 'serve only',
    details: 'It writes nothing to the database. --endpoint and --project only say which index in ./.plaza to serve.',
    example: '--cors-origin https://app.example --limit-page 200',
    options: [...CHAIN, ...DATABASE, ...MONITOR, ...API],
    tolerates: BLOCKS,
    needsNode: false,
    logsToStdout: true,
    load: async () => (await import('./commands/start.js')).runServe,
  },
  reindex: {
    summary: 'run the mappings again on the cached blocks',
    details: 'The API serves the old data until the switch. A node is asked only for what is not in the cache.',
    example: '--data-dir ./kreivo',
    options: [...CHAIN, ...DATABASE],
    needsNode: false,
    load: async () => (await import('./commands/reindex.js')).runReindex,
  },
  init: {
    summary: 'write a project.yaml for a chain',
    details: 'It needs --endpoint, and writes ./project.yaml unless --output names another file.',
    example: '--endpoint wss://rpc.kreivo.bloque.sh --output kreivo.yaml',
    options: [OPTIONS.endpoints, OPTIONS.from, OPTIONS.to, OPTIONS.output],
    load: async () => (await import('./commands/init.js')).runInit,
  },
  status: {
    summary: 'show heights, lag, pallets and unknown events',
    details: "It needs no node. With one, the lag is measured against the node's finalized block.",
    example: '--json',
    options: [...CHAIN, ...DATABASE, OPTIONS.json],
    needsNode: false,
    load: async () => (await import('./commands/status.js')).runStatus,
  },
  verify: {
    summary: "compare the index with the chain's storage",
    details: `It exits with 2 if anything differs. ${DEMO}`,
    example: '--endpoint wss://rpc.kreivo.bloque.sh',
    options: [...CHAIN, ...DATABASE, OPTIONS.json, OPTIONS.maxDifferences],
    load: async () => (await import('./commands/verify.js')).runVerify,
  },
  export: {
    summary: 'write the rows of an entity as CSV or JSON Lines',
    details: 'All rows come from one snapshot, and go to standard output unless --output names a file.',
    example: `Payment --filter '{"status":{"equalTo":"RELEASED"}}' --output payments.csv`,
    operand: 'entity',
    options: [OPTIONS.filter, OPTIONS.format, OPTIONS.blockHeight, OPTIONS.output, ...CHAIN, ...DATABASE],
    needsNode: false,
    load: async () => (await import('./commands/export.js')).runExport,
  },
  record: {
    summary: 'save a range of blocks for a bug report',
    details: `It needs --from and --to, and writes ./recording-FROM-TO unless --output names another folder.\n${DEMO}`,
    example: '--endpoint wss://rpc.kreivo.bloque.sh --from 1200 --to 1210',
    options: [...CHAIN, OPTIONS.from, OPTIONS.to, OPTIONS.output],
    load: async () => (await import('./commands/record.js')).runRecord,
  },
  replay: {
    summary: 'serve a recording as a node',
    details: 'It answers JSON-RPC over HTTP, and prints the command that indexes it.',
    example: 'recording-1200-1210',
    operand: 'folder',
    options: [OPTIONS.port, OPTIONS.host],
    defaults: { port: '9944' },
    logsToStdout: true,
    load: async () => (await import('./commands/replay.js')).runReplay,
  },
} satisfies Record<string, Command>;

export type CommandName = keyof typeof TABLE;
export const COMMANDS: Record<CommandName, Command> = TABLE;
export const isCommand = (word: string | undefined): word is CommandName => Object.hasOwn(COMMANDS, word ?? '');
export const variableOf = ({ flag }: Option): string => `PLAZA_${flag.toUpperCase().replaceAll('-', '_')}`;

export function optionsTakenBy({ options, tolerates = [] }: Command): Option[] {
  return [...options, ...tolerates, ...EVERY_COMMAND];
}

const indented = (rows: string[][]): string => table(rows).replace(/^(?=.)/gm, '  ');

export function generalHelp(): string {
  const commands = Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]);
  const flags = [
    ['-h, --help', "show this help or, after a command, that command's flags"],
    ['-v, --version', 'show the version'],
  ];
  return `Plaza indexes a Substrate chain into PostgreSQL and serves it over GraphQL.

Usage: plaza <command> [flags]

Commands
${indented(commands)}
Flags
${indented(flags)}
With neither --endpoint nor --project, Plaza indexes its own simulated demo chain.

Example
  plaza start ${COMMANDS.start.example}
`;
}

export function commandHelp(name: CommandName): string {
  const { summary, details, operand, options, example } = COMMANDS[name];
  const shown: Option[] = [...options, ...EVERY_COMMAND];
  const flags = shown.map(({ flag, placeholder = '', meaning }) => [`--${flag} ${placeholder}`, meaning]);
  return `Usage: plaza ${name}${operand ? ` <${operand}>` : ''} [flags]

${summary.charAt(0).toUpperCase()}${summary.slice(1)}.
${details}

Flags
${indented(flags)}
Each flag has a variable: ${options.slice(0, 2).map(variableOf).join(', ')}, and so on.

Example
  plaza ${name} ${example}
`;
}
