import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.js';
import { resolveSettings } from '../../src/app/settings.js';
import { commandHelp, COMMANDS, variableOf } from '../../src/cli/commands.js';
import { FLAGS, parseCommandLine } from '../../src/cli/flags.js';
import { UserError } from '../../src/report/errors.js';
import { BIN, launch, plaza, refusal } from './plaza.js';

test.each([[[]], [['--help']], [['start', '-h']]])('%j shows the help', async (args) => {
  expect(await plaza(args).ended).toEqual({ code: 0, stdout: expect.stringContaining('Usage: plaza'), stderr: '' });
});

test('the built entry runs as a program, and knows its version', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await launch(BIN, ['--version']).ended).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
});

test.each([
  ['strat', '"strat" is not a command'],
  ['--port 1', 'No command is given'],
  ['start --endpiont ws://127.0.0.1:1', '--endpiont is not a flag'],
  ['start ws://me:secret@127.0.0.1:1', '"ws://***@127.0.0.1:1" follows no flag'],
  ['start --port', '--port needs a value'],
  ['start --data-dir --port 1', '--data-dir needs a value'],
  ['start --endpoint=', '--endpoint needs a value'],
  ['start --port 65536', '--port is "65536", which is not a port'],
  ['index --from -1', '--from is "-1", which is not a block number'],
  ['index --to 1e3', '--to is "1e3", which is not a block number'],
  ['index --to 2147483648', 'from 0 to 2147483647'],
  ['index --from 9 --to 8', '--to is 8, before --from, which is 9'],
  ['index --endpoint localhost:9944', "which is not a node's URL"],
  ['index --database-url password=secret', 'postgres://user:password@host:5432/database'],
  ['index --database-url postgres://127.0.0.1:1/a --data-dir b', 'Give only one of them'],
  ['index --follow latest', '"finalized" or "best"'],
  ['index --follow latest', '--follow is "latest"'],
  ['serve --monitor-port 4000', "which is the API's port"],
  ['serve --ready-lag-blocks -1', '--ready-lag-blocks is "-1", which is not a threshold'],
  ['start --log-level error', '--log-level is "error", which is not a log level'],
  ['status --monitor-port 1', 'has no use for --monitor-port'],
])('refuses: plaza %s', (line, message) => {
  const settle = () => resolveSettings(parseCommandLine(line.split(' '), {}), console);
  expect(settle).toThrow(UserError);
  expect(settle).toThrow(message);
  expect(settle).toThrow(/^(?![^]*secret).+\n.+$/);
});

test('a refusal is a short message and exit code 1', async () => {
  expect(await refusal(['index', '--from', '9', '--to', '8'])).toContain('--to is 8, before --from');
});

test('a wrong variable is named', async () => {
  expect(await refusal(['start'], { env: { PLAZA_PORT: 'http' } })).toContain('PLAZA_PORT is "http"');
});

const VARIABLES = {
  PLAZA_ENDPOINT: 'ws://127.0.0.1:1, ws://127.0.0.1:2',
  PLAZA_PROJECT: 'a.yaml',
  PLAZA_DATABASE_URL: 'postgres://127.0.0.1/a',
  PLAZA_DATA_DIR: 'a',
  PLAZA_PORT: '1',
  PLAZA_HOST: '::1',
  PLAZA_FROM: '0',
  PLAZA_TO: '3',
  PLAZA_FOLLOW: 'finalized',
};

test('every flag has a variable', () => {
  expect(parseCommandLine(['start'], VARIABLES)).toEqual({
    command: 'start',
    endpoints: ['ws://127.0.0.1:1', 'ws://127.0.0.1:2'],
    project: 'a.yaml',
    databaseUrl: 'postgres://127.0.0.1/a',
    dataDir: 'a',
    port: 1,
    host: '::1',
    from: 0,
    to: 3,
    follow: 'finalized',
  });
});

test('flags override variables, and --data-dir overrides the variable of the other database', () => {
  const args = 'index --endpoint ws://127.0.0.1:3 --endpoint=http://127.0.0.1:4 --to 7 --data-dir b'.split(' ');
  const options = parseCommandLine(args, VARIABLES);
  expect(options).not.toHaveProperty('databaseUrl');
  expect(options).toMatchObject({
    endpoints: ['ws://127.0.0.1:3', 'http://127.0.0.1:4'],
    to: 7,
    dataDir: 'b',
  });
});

test('an empty variable is an unset one', () => {
  const empty = Object.fromEntries(Object.keys(VARIABLES).map((name) => [name, '']));
  expect(parseCommandLine(['serve'], empty)).toEqual({
    command: 'serve',
    endpoints: [],
    port: 4000,
    host: '127.0.0.1',
  });
});

test.each([
  ['export', '"plaza export" needs its <entity>'],
  ['export Payment Vote', '"Vote" follows no flag'],
  ['export Payment --to 5', '"plaza export" has no use for --to'],
  ['export Payment --format xlsx', 'Use csv or jsonl'],
  ['export Payment --filter {status:1}', '--filter is not a JSON object'],
  ['export Payment --filter null', '--filter is not a JSON object'],
  ['export Payment --filter {} --filter {}', 'more than once'],
  ['status --json=maybe', 'neither on nor off'],
  ['start --json', '"plaza start" has no use for --json'],
  ['serve --limit-page 0', '--limit-page is "0", which is not a limit'],
  ['serve --limit-depth 1.5', 'which is not a limit'],
  ['serve --limit-seconds 0', 'which is not a time limit'],
  ['serve --limit-pages 5', 'is not a flag'],
  ['serve --cors-origin app.example', 'which is not an origin'],
  ['serve --cors-origin https://app.example/page', 'which is not an origin'],
  ['serve --cors-origin https://*.example', 'which is not an origin'],
])('does not take: plaza %s', (line, message) => {
  expect(() => parseCommandLine(line.split(' '), {})).toThrow(message);
});

test('every limit of the API has a flag and a variable', () => {
  for (const name of Object.keys(DEFAULT_LIMITS)) {
    const words = name.split(/(?=[A-Z])/);
    expect(parseCommandLine(['serve', `--limit-${words.join('-').toLowerCase()}`, '7'], {}).limits).toEqual({
      [name]: 7,
    });
    expect(parseCommandLine(['start'], { [`PLAZA_LIMIT_${words.join('_').toUpperCase()}`]: '8' }).limits).toEqual({
      [name]: 8,
    });
  }
  expect(parseCommandLine(['serve', '--limit-seconds', '0.5'], {}).limits).toEqual({ seconds: 0.5 });
});

test('each threshold of /ready is a number or off, and an indexer has no port unless it is given one', () => {
  const env = { PLAZA_READY_LAG_BLOCKS: '0', PLAZA_READY_STALL_SECONDS: '7.5', PLAZA_READY_REPLICA_SECONDS: '3' };
  const { thresholds, monitorPort } = parseCommandLine(['index', '--ready-idle-seconds', 'off'], env);
  expect(thresholds).toEqual({ lagBlocks: 0, stallSeconds: 7.5, idleSeconds: Infinity, replicaSeconds: 3 });
  expect(monitorPort).toBeUndefined();
  expect(parseCommandLine(['index'], { PLAZA_MONITOR_PORT: '4000' }).monitorPort).toBe(4000);
});

test("a replay's port is a node's, unless a flag or a variable gives another", () => {
  expect(parseCommandLine(['replay', 'folder'], {}).port).toBe(9944);
  expect(parseCommandLine(['replay', 'folder'], { PLAZA_PORT: '1' }).port).toBe(1);
  expect(parseCommandLine(['replay', 'folder', '--port', '2'], { PLAZA_PORT: '1' }).port).toBe(2);
});

test.each(Object.entries(COMMANDS))('%s takes a log level, and its help says so', (name, { operand }) => {
  const words = operand ? [name, operand] : [name];
  expect(parseCommandLine(words, { PLAZA_LOG_LEVEL: 'warn' }).logLevel).toBe('warn');
  expect(parseCommandLine([...words, '--log-level', 'debug'], { PLAZA_LOG_LEVEL: 'warn' }).logLevel).toBe('debug');
  expect(commandHelp(name)).toContain('--log-level debug|info|warn');
});

test('origins are put as a browser sends them', () => {
  const { corsOrigins } = parseCommandLine(['serve'], {
    PLAZA_CORS_ORIGIN: 'https://App.example:443/, http://[::1]:3000',
  });
  expect(corsOrigins).toEqual(['https://app.example', 'http://[::1]:3000']);
});

test('a variable counts only for the commands that have its flag', () => {
  const env = { PLAZA_JSON: '1', PLAZA_PROJECT: 'a.yaml', PLAZA_BLOCK_HEIGHT: '4' };
  const defaults = { endpoints: [], port: 4000, host: '127.0.0.1' };
  expect(parseCommandLine(['status'], env)).toEqual({ command: 'status', ...defaults, json: true, project: 'a.yaml' });
  expect(parseCommandLine(['init'], env)).toEqual({ command: 'init', ...defaults });
  expect(parseCommandLine(['export', 'Vote'], env)).toMatchObject({ operand: 'Vote', blockHeight: 4 });
});

test("each command's help has an example that parses, and the docs have every command, flag and variable", () => {
  const docs = readFileSync('docs/configuration.md', 'utf8');
  for (const command of Object.keys(COMMANDS)) {
    const [, ...args] = commandHelp(command).trim().split('\n').at(-1).trim().replaceAll("'", '').split(' ');
    expect(parseCommandLine(args, {}).command).toBe(command);
    expect(docs).toContain(`\`plaza ${command}`);
  }
  for (const [flag, option] of FLAGS) {
    expect(docs).toContain(`\`--${flag}`);
    expect(docs).toContain(`\`${variableOf(option)}\``);
  }
});

test('a slip in a flag gets a suggestion, and a flag that npm kept is refused', () => {
  expect(() => parseCommandLine(['start', '--endpiont', 'x'], {})).toThrow('Did you mean --endpoint?');
  expect(() => parseCommandLine(['start', '--colour', 'x'], {})).toThrow(/Plaza\.\nRun/);
  const kept = { npm_lifecycle_event: 'start', npm_config_data_dir: 'x' };
  expect(() => parseCommandLine(['start'], kept)).toThrow('npm start -- --data-dir');
  expect(() => parseCommandLine(['start'], { ...kept, npm_lifecycle_event: 'test' })).not.toThrow();
});
