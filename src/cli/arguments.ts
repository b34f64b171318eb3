import { parseArgs } from 'node:util';
import { UserError } from '../report/errors.js';
import { nearMiss } from '../report/near-miss.js';
import { redact } from '../report/redact.js';
import { type Command, COMMANDS, FLAGS, isCommand } from './commands.js';
import type { Given } from '../app/values.js';

const SEE_HELP = 'Run "plaza --help" to see the commands and flags.';

export interface Arguments {
  command: Command;
  operand?: string;
  typed: Map<string, Given[]>;
}

/** Sorts a command line into its command and its flags, whose values are not yet checked. */
export function splitArguments(args: string[]): Arguments {
  const options = Object.fromEntries(
    [...FLAGS].map(([name, [value]]) => [name, { type: value ? 'string' : 'boolean' } as const]),
  );
  // Not strict, so that the messages are Plaza's own.
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const typed = new Map<string, Given[]>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName: place, inlineValue } = token;
    if (!FLAGS.has(name)) {
      const meant = nearMiss(name, FLAGS.keys());
      throw new UserError(`${place} is not a flag of Plaza.\n${meant ? `Did you mean --${meant}? ` : ''}${SEE_HELP}`);
    }
    const text = token.value ?? (options[name]?.type === 'boolean' ? 'true' : '');
    if (!text || (!inlineValue && text.startsWith('--'))) throw new UserError(`${place} needs a value.\n${SEE_HELP}`);
    typed.set(name, [...(typed.get(name) ?? []), { text, place }]);
  }
  const words = commandIn(positionals);
  const foreign = [...typed.keys()].find((name) => !takesFlag(words.command, name));
  if (foreign === undefined) return { ...words, typed };
  throw new UserError(`"plaza ${words.command}" has no use for --${foreign}.\n${seeHelpOf(words.command)}`);
}

/** Without two dashes, npm keeps a flag for itself, and Plaza would quietly index the demo or the wrong database. */
export function checkNotKeptByNpm(env: NodeJS.ProcessEnv): void {
  const flags = ['endpoint', 'project', 'database-url', 'data-dir', 'from', 'to'];
  const kept = flags.find((flag) => env.npm_lifecycle_event === 'start' && env[`npm_config_${flag.replace('-', '_')}`]);
  if (kept)
    throw new UserError(
      `npm kept --${kept} for itself.\nThrough npm, flags go after two dashes: npm start -- --${kept} …`,
    );
}

export function takesFlag(command: Command, name: string): boolean {
  const { flags, tolerates = [] } = COMMANDS[command];
  return [...flags, ...tolerates].some((flag) => flag === name);
}

const seeHelpOf = (command: Command): string => `Run "plaza ${command} --help" to see what it takes.`;

function commandIn([command, ...rest]: string[]): Omit<Arguments, 'typed'> {
  if (!isCommand(command)) {
    const fault = command === undefined ? 'No command is given' : `"${redact(command)}" is not a command of Plaza`;
    throw new UserError(`${fault}.\nUse one of: ${Object.keys(COMMANDS).join(', ')}. ${SEE_HELP}`);
  }
  const wanted = COMMANDS[command].operand;
  const operand = wanted && rest.shift();
  if (wanted && !operand) throw new UserError(`"plaza ${command}" needs its <${wanted}>.\n${seeHelpOf(command)}`);
  const [extra] = rest;
  if (extra === undefined) return { command, operand };
  throw new UserError(
    `"${redact(extra)}" follows no flag.\nThrough npm, flags go after two dashes: npm start -- --endpoint URL. ${SEE_HELP}`,
  );
}
