import { parseArgs } from 'node:util';
import { UserError } from '../report/errors.js';
import { redact } from '../report/redact.js';
import { blockNumber, checkFollow, databaseUrl, endpointUrl, type Given, portNumber } from './values.js';

const COMMANDS = ['start', 'index', 'serve'] as const;
const NAMES = ['endpoint', 'project', 'database-url', 'data-dir', 'port', 'host', 'from', 'to', 'follow'] as const;
const SEE_HELP = 'Run "plaza --help" to see the commands and flags.';

type Name = (typeof NAMES)[number];

export interface Flags {
  command: (typeof COMMANDS)[number];
  endpoints: string[];
  project?: string;
  databaseUrl?: string;
  dataDir?: string;
  port: number;
  host: string;
  from?: number;
  to?: number;
}

export function parseFlags(args: string[], env: NodeJS.ProcessEnv): Flags | 'help' | 'version' {
  if (args.length === 0 || args[0] === 'help' || args.includes('--help') || args.includes('-h')) return 'help';
  if (args.includes('--version') || args.includes('-v')) return 'version';
  const { words, typed } = splitArguments(args);

  const all = (name: Name): Given[] => typed.get(name) ?? fromVariable(name, env);
  function last<T>(name: Name, read: (given: Given) => T): T | undefined {
    const given = all(name).at(-1);
    return given && read(given);
  }
  const text = (given: Given): string => given.text;

  const flags: Flags = {
    command: commandIn(words),
    endpoints: all('endpoint').map(endpointUrl),
    project: last('project', text),
    // Either flag overrides the other's variable.
    databaseUrl: typed.has('data-dir') && !typed.has('database-url') ? undefined : last('database-url', databaseUrl),
    dataDir: last('data-dir', text),
    port: last('port', portNumber) ?? 4000,
    host: last('host', text) ?? '127.0.0.1',
    from: last('from', blockNumber),
    to: last('to', blockNumber),
  };
  last('follow', checkFollow);
  if (typed.has('data-dir') && typed.has('database-url')) {
    throw new UserError('--database-url and --data-dir name two different databases.\nGive only one of them.');
  }
  return flags;
}

function splitArguments(args: string[]): { words: string[]; typed: Map<Name, Given[]> } {
  const options = Object.fromEntries(NAMES.map((name) => [name, { type: 'string' } as const]));
  // Not strict, so that the messages are Plaza's own.
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const typed = new Map<Name, Given[]>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const name = NAMES.find((known) => known === token.name);
    if (!name) throw new UserError(`${token.rawName} is not a flag of Plaza.\n${SEE_HELP}`);
    if (!token.value || (!token.inlineValue && token.value.startsWith('--'))) {
      throw new UserError(`${token.rawName} needs a value.\n${SEE_HELP}`);
    }
    typed.set(name, [...(typed.get(name) ?? []), { text: token.value, place: token.rawName }]);
  }
  return { words: positionals, typed };
}

function fromVariable(name: Name, env: NodeJS.ProcessEnv): Given[] {
  const place = `PLAZA_${name.toUpperCase().replace('-', '_')}`;
  const value = env[place]?.trim() ?? '';
  const texts = name === 'endpoint' ? value.split(/[\s,]+/) : [value];
  return texts.filter(Boolean).map((text) => ({ text, place }));
}

function commandIn([word, extra]: string[]): Flags['command'] {
  const command = COMMANDS.find((known) => known === word);
  if (!command) {
    const fault = word === undefined ? 'No command is given' : `"${redact(word)}" is not a command of Plaza`;
    throw new UserError(`${fault}.\nUse start, index or serve. ${SEE_HELP}`);
  }
  if (extra === undefined) return command;
  throw new UserError(
    `"${redact(extra)}" follows no flag.\nThrough npm, flags go after two dashes: npm start -- --endpoint URL. ${SEE_HELP}`,
  );
}
