import { parseArgs } from 'node:util';
import { missingValue, type Option, type Options, readOptions, SEE_HELP } from '../app/options.js';
import type { Given } from '../app/values.js';
import { UserError } from '../report/errors.js';
import { nearMiss } from '../report/near-miss.js';
import { redact } from '../report/redact.js';
import { type CommandName, COMMANDS, isCommand, optionsTakenBy, variableOf } from './commands.js';

/** Every command's options, by their flags. */
export const FLAGS = new Map(
  Object.values(COMMANDS)
    .flatMap(optionsTakenBy)
    .map((option) => [option.flag, option]),
);

export interface CommandLine extends Options {
  command: CommandName;
  /** The entity to export, or the folder to replay. */
  operand?: string;
}

/** A flag overrides its variable, which overrides the command's default. */
export function parseCommandLine(args: string[], env: NodeJS.ProcessEnv): CommandLine {
  const { words, given } = splitArguments(args);
  const { command, operand } = commandIn(words);
  const taken = optionsTakenBy(COMMANDS[command]);
  const foreign = [...given.keys()].find((option) => !taken.includes(option));
  if (foreign) throw new UserError(`"plaza ${command}" has no use for --${foreign.flag}.\n${seeHelpOf(command)}`);

  // A variable may be set for another command, so it counts only where its flag would.
  const options = readOptions(given, (option) => (taken.includes(option) ? fromVariable(option, command, env) : []));
  if (command !== 'index' && options.port !== 0 && options.monitorPort === options.port) {
    throw new UserError(
      `--monitor-port is ${options.port}, which is the API's port.\nChoose another, or leave it out to have the metrics there.`,
    );
  }
  checkNotKeptByNpm(env);
  return { command, operand, ...options };
}

function splitArguments(args: string[]): { words: string[]; given: Map<Option, Given[]> } {
  const options = Object.fromEntries(
    [...FLAGS].map(([flag, { placeholder }]) => [flag, { type: placeholder ? 'string' : 'boolean' } as const]),
  );
  // Not strict, so that the messages are Plaza's own.
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const given = new Map<Option, Given[]>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName: place, inlineValue } = token;
    const option = FLAGS.get(name);
    if (!option) throw unknownFlag(name, place);
    const text = token.value ?? (option.placeholder ? '' : 'true');
    const isNextFlag = !inlineValue && text.startsWith('--');
    if (text === '' || isNextFlag) throw missingValue(place);
    const earlier = given.get(option) ?? [];
    given.set(option, [...earlier, { text, place }]);
  }
  return { words: positionals, given };
}

function unknownFlag(name: string, place: string): UserError {
  const meant = nearMiss(name, FLAGS.keys());
  const suggestion = meant ? `Did you mean --${meant}? ` : '';
  return new UserError(`${place} is not a flag of Plaza.\n${suggestion}${SEE_HELP}`);
}

const seeHelpOf = (command: CommandName): string => `Run "plaza ${command} --help" to see what it takes.`;

function commandIn([command, ...rest]: string[]): Pick<CommandLine, 'command' | 'operand'> {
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

function fromVariable(option: Option, command: CommandName, env: NodeJS.ProcessEnv): Given[] {
  const place = variableOf(option);
  const value = env[place]?.trim() || (COMMANDS[command].defaults?.[option.flag] ?? '');
  const texts = option.isList ? value.split(/[\s,]+/) : [value];
  return texts.filter(Boolean).map((text) => ({ text, place }));
}

/** Without two dashes, npm keeps a flag for itself, and Plaza would quietly index the demo or the wrong database. */
function checkNotKeptByNpm(env: NodeJS.ProcessEnv): void {
  if (env.npm_lifecycle_event !== 'start') return;
  for (const flag of ['endpoint', 'project', 'database-url', 'data-dir', 'from', 'to']) {
    if (!env[`npm_config_${flag.replace('-', '_')}`]) continue;
    throw new UserError(
      `npm kept --${flag} for itself.\nThrough npm, flags go after two dashes: npm start -- --${flag} …`,
    );
  }
}
