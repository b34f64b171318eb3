#!/usr/bin/env node
import { constants } from 'node:os';
import { inspect } from 'node:util';
import { plazaVersion } from '../model/package-root.js';
import { UserError } from '../report/errors.js';
import { checkNotKeptByNpm } from './arguments.js';
import { parseFlags } from './flags.js';
import { help } from './help.js';
import { jsonOutput } from '../app/json-output.js';
import type { Output } from '../app/output.js';
import { safeLines } from '../app/safe-text.js';
import { terminalOutput } from './terminal-output.js';
import { type Command, isCommand } from './commands.js';

// npm passes on a Ctrl-C that the terminal has already delivered, so a prompt repeat is the same request.
const ECHO_MS = 1000;
/** How long a stopped run waits for a reader that has not taken its output. */
const FLUSH_MS = 1000;
/** The others have a result, which has standard output to itself. */
const LOG_TO_STDOUT: Command[] = ['start', 'index', 'serve', 'replay'];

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
    process.stdout.write(help(args.find(isCommand)));
    return 0;
  }
  if (args.includes('--version') || args.includes('-v')) {
    process.stdout.write(`${plazaVersion()}\n`);
    return 0;
  }
  const flags = parseFlags(args, process.env);
  checkNotKeptByNpm(process.env);
  if (LOG_TO_STDOUT.includes(flags.command)) output = outputTo(process.stdout);
  // Loaded late, so that help is quick and a signal during loading is already handled.
  const { runCommand } = await import('./run.js');
  const outcome = await runCommand(flags, { output, signal: stop.signal });
  return { done: 0, differs: 2, 'cut short': firstSignal?.exitCode ?? 1 }[outcome];
}

try {
  process.exitCode = await main();
  output.close();
} catch (error) {
  output.close();
  process.stderr.write(`${safeLines(error instanceof UserError ? error.message : inspect(error))}\n`);
  process.exitCode = 1;
}
if (firstSignal) setTimeout(() => process.exit(), FLUSH_MS);
// A connection attempt that a signal left behind would otherwise hold the process until it timed out.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
