#!/usr/bin/env node
import { constants } from 'node:os';
import { inspect } from 'node:util';
import { jsonOutput } from '../app/json-output.js';
import { type Output, outputAtLevel } from '../app/output.js';
import { safeLines } from '../app/safe-text.js';
import { type Outcome, Session } from '../app/session.js';
import { plazaVersion } from '../model/package-root.js';
import { UserError } from '../report/errors.js';
import { commandHelp, COMMANDS, generalHelp, isCommand } from './commands.js';
import { type CommandLine, parseCommandLine } from './flags.js';
import { terminalOutput } from './terminal-output.js';

// npm passes on a Ctrl-C that the terminal has already delivered, so a prompt repeat is the same request.
const ECHO_MS = 1000;
/** How long a stopped run waits for a reader that has not taken its output. */
const FLUSH_MS = 1000;

// Without this, graphql-js checks every type for a second copy of itself. It is loaded later, with the command.
process.env.NODE_ENV ??= 'production';

const outputTo = (stream: NodeJS.WriteStream): Output => (stream.isTTY ? terminalOutput(stream) : jsonOutput(stream));
let output = outputTo(process.stderr);
const stop = new AbortController();
let firstSignal: { at: number; exitCode: number } | undefined;

for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.on(name, () => {
    const exitCode = 128 + constants.signals[name];
    if (firstSignal) {
      if (name === 'SIGINT' && Date.now() - firstSignal.at > ECHO_MS) process.exit(exitCode);
      return;
    }
    firstSignal = { at: Date.now(), exitCode };
    output.logger.info('Stopping');
    stop.abort();
  });
}
// A closed pipe or terminal must not end the process before it has stopped its database.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

async function main(): Promise<number> {
  const args = process.argv.slice(2);
  if (args.length === 0 || args[0] === 'help' || args.includes('--help') || args.includes('-h')) {
    const command = args.find(isCommand);
    process.stdout.write(command ? commandHelp(command) : generalHelp());
    return 0;
  }
  if (args.includes('--version') || args.includes('-v')) {
    process.stdout.write(`${plazaVersion()}\n`);
    return 0;
  }
  const outcome = await run(parseCommandLine(args, process.env));
  const exitCodes = { done: 0, differs: 2, 'cut short': firstSignal?.exitCode ?? 1 };
  return exitCodes[outcome];
}

async function run({ command: name, operand = '', ...options }: CommandLine): Promise<Outcome> {
  const command = COMMANDS[name];
  const stream = command.logsToStdout ? process.stdout : process.stderr;
  output = outputAtLevel(outputTo(stream), options.logLevel);
  const session = new Session(output, stop.signal);
  try {
    // Loaded late, so that help is quick and a signal during loading is already handled.
    const { resolveSettings } = await import('../app/settings.js');
    const settings = resolveSettings(options, output.logger, { needsNode: command.needsNode });
    const runCommand = await command.load();
    return await runCommand(settings, session, operand);
  } catch (error) {
    if (session.isStop(error)) return 'cut short';
    throw error;
  } finally {
    await session.close();
  }
}

try {
  process.exitCode = await main();
  output.close();
} catch (error) {
  output.close();
  const explanation = error instanceof UserError ? error.message : inspect(error);
  process.stderr.write(`${safeLines(explanation)}\n`);
  process.exitCode = 1;
}
if (firstSignal) setTimeout(() => process.exit(), FLUSH_MS);
// A connection attempt that a signal left behind would otherwise hold the process until it timed out.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
