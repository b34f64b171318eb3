import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseFlags } from '../../src/cli/flags.js';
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
  ['index --follow best', 'follows only finalized blocks'],
  ['index --follow latest', '--follow is "latest"'],
])('refuses: plaza %s', async (line, message) => {
  const said = await refusal(line.split(' '));
  expect(said).toContain(message);
  expect(said).not.toContain('secret');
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
  expect(parseFlags(['start'], VARIABLES)).toEqual({
    command: 'start',
    endpoints: ['ws://127.0.0.1:1', 'ws://127.0.0.1:2'],
    project: 'a.yaml',
    databaseUrl: 'postgres://127.0.0.1/a',
    dataDir: 'a',
    port: 1,
    host: '::1',
    from: 0,
    to: 3,
  });
});

test('flags override variables, and --data-dir overrides the variable of the other database', () => {
  const args = 'index --endpoint ws://127.0.0.1:3 --endpoint=http://127.0.0.1:4 --to 7 --data-dir b'.split(' ');
  expect(parseFlags(args, VARIABLES)).toMatchObject({
    endpoints: ['ws://127.0.0.1:3', 'http://127.0.0.1:4'],
    to: 7,
    dataDir: 'b',
    databaseUrl: undefined,
  });
});

test('an empty variable is an unset one', () => {
  const empty = Object.fromEntries(Object.keys(VARIABLES).map((name) => [name, '']));
  expect(parseFlags(['serve'], empty)).toEqual({ command: 'serve', endpoints: [], port: 4000, host: '127.0.0.1' });
});
