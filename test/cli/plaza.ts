import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { packageFile } from '../../src/model/package-root.js';

export const BIN = packageFile('dist/src/cli/main.js');

type AtEnd = (cleanUp: () => void | Promise<void>) => void;

/** A folder that only its owner can enter, removed after the test. */
export function scratch(atEnd: AtEnd = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), 'plaza-cli-'));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a program in a process group of its own, as a shell does, with none of the developer's PLAZA_ variables. */
export function launch(command: string, args: string[], options: SpawnOptions = {}, atEnd: AtEnd = onTestFinished) {
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('PLAZA_')));
  const cwd = (options.cwd as string | undefined) ?? scratch(atEnd);
  const child = spawn(command, args, { ...options, cwd, env: { ...inherited, ...options.env }, detached: true });
  const printed = { stdout: '', stderr: '' };
  child.stdout!.setEncoding('utf8').on('data', (text) => (printed.stdout += text));
  child.stderr!.setEncoding('utf8').on('data', (text) => (printed.stderr += text));
  const ended = once(child, 'close').then(([code]) => ({ code, ...printed }));
  const running = () => child.exitCode === null && child.signalCode === null;
  const logs = () => (printed.stdout.match(/.*\n/g) ?? []).map((line) => JSON.parse(line));

  async function until<T>(probe: () => T | Promise<T>): Promise<NonNullable<T>> {
    for (; ; await sleep(20)) {
      const hadEnded = !running();
      const found = await probe();
      if (found) return found;
      if (hadEnded) throw new Error(`The program ended early:\n${printed.stdout}${printed.stderr}`);
    }
  }
  const logged = (message: string) => until(() => logs().find((line) => line.message === message));
  const url = async (): Promise<string> => (await logged('Serving GraphQL')).url;
  const height = async (): Promise<number> =>
    (await query(await url(), '{ _metadata { lastProcessedHeight } }'))._metadata.lastProcessedHeight ?? -1;
  const reach = (block: number) => until(async () => (await height()) >= block);

  function stop(signal: NodeJS.Signals = 'SIGTERM') {
    if (running()) child.kill(signal);
    return ended;
  }
  function pressCtrlC() {
    process.kill(-child.pid!, 'SIGINT');
    return ended;
  }
  atEnd(async () => void (await stop()));
  return { child, cwd, printed, ended, running, logs, until, logged, url, height, reach, stop, pressCtrlC };
}

export const plaza = (args: string[], options?: SpawnOptions) => launch(process.execPath, [BIN, ...args], options);

/** One running Plaza for all the tests of a file. */
export function sharedPlaza(args: string[], options: SpawnOptions = {}) {
  const cleanUps = [];
  const run = {} as ReturnType<typeof launch>;
  beforeAll(
    () =>
      void Object.assign(
        run,
        launch(process.execPath, [BIN, ...args], options, (f) => cleanUps.unshift(f)),
      ),
  );
  afterAll(async () => {
    for (const cleanUp of cleanUps) await cleanUp();
  });
  return run;
}

export async function query(url: string, text: string) {
  const headers = { 'content-type': 'application/json' };
  const reply = await fetch(url, { method: 'POST', headers, body: JSON.stringify({ query: text }) });
  const { data, errors } = await reply.json();
  expect(errors).toBeUndefined();
  return data;
}

/** The samples of /metrics, by their names with their labels. */
export async function metricsAt(origin: string): Promise<Record<string, number>> {
  const text = await (await fetch(`${origin}/metrics`)).text();
  return Object.fromEntries([...text.matchAll(/^(\w.*) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]));
}

/** Runs Plaza, checks that it refuses with a short message and leaves its folder as it was, and returns the message. */
export async function refusal(args: string[], options: SpawnOptions = {}) {
  const cwd = (options.cwd as string | undefined) ?? scratch();
  const before = readdirSync(cwd);
  const { code, stdout, stderr } = await plaza(args, { ...options, cwd }).ended;
  expect({ code, stdout }, stderr).toEqual({ code: 1, stdout: '' });
  expect(stderr).not.toMatch(/^\s+at |Error:/m);
  expect(stderr.trim().split('\n').length, stderr).toBeLessThanOrEqual(4);
  expect(readdirSync(cwd)).toEqual(before);
  return stderr;
}

export const serverLock = (dataDir: string) => join(dataDir, 'postgres/data/postmaster.pid');

/** PostgreSQL removes its lock and logs this line only at the end of an orderly shutdown. */
export function expectCleanShutdown(dataDir: string) {
  expect(existsSync(serverLock(dataDir))).toBe(false);
  expect(readFileSync(join(dataDir, 'postgres/server.log'), 'utf8')).toMatch(/database system is shut down\n$/);
}
