#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { inspect } from 'node:util';
import { packageFile } from '../model/package-root.js';
import { UserError } from '../report/errors.js';
import { parseFlags } from './flags.js';
import { HELP } from './help.js';
import { jsonOutput } from './json-output.js';
import { safeLines } from './safe-text.js';
import { terminalOutput } from './terminal-output.js';

// npm passes on a Ctrl-C that the terminal has already delivered, so a prompt repeat is the same request.
const ECHO_MS = 1000;

const output = process.stdout.isTTY ? terminalOutput(process.stdout) : jsonOutput(process.stdout);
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
  const request = parseFlags(process.argv.slice(2), process.env);
  if (typeof request === 'string') {
    const { version } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { version: string };
    process.stdout.write(request === 'help' ? HELP : `${version}\n`);
    return 0;
  }
  // Loaded late, so that help is quick and a signal during loading is already handled.
  const { runCommand } = await import('./commands.js');
  const outcome = await runCommand(request, { output, signal: stop.signal });
  return outcome === 'cut short' ? (firstSignal?.exitCode ?? 1) : 0;
}

try {
  process.exitCode = await main();
  output.close();
} catch (error) {
  output.close();
  process.stderr.write(`${safeLines(error instanceof UserError ? error.message : inspect(error))}\n`);
  process.exitCode = 1;
}
// A connection attempt that a signal left behind would otherwise hold the process until it timed out.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
