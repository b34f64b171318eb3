// The scripts that a maintainer runs by hand. Each runs in a scratch folder, so the checkout stays as it is.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { sharedNode } from '../cli/nodes.js';
import { launch, scratch } from '../cli/plaza.js';
import { createDatabase, migratedDatabase, runSql } from '../support/postgres.js';

const node = sharedNode({ height: 10, blockTimeMs: 0 });
const run = (script: string, args: string[], options) =>
  launch(process.execPath, [resolve('scripts', script), ...args], options).ended;
const read = (...path: string[]) => fs.readFileSync(join(...path), 'utf8');

function folderWith(files: Record<string, string>) {
  const folder = scratch();
  for (const [path, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(folder, path)), { recursive: true });
    fs.writeFileSync(join(folder, path), text);
  }
  return folder;
}

test('every script is named by a test, or by a script that is', () => {
  const filesIn = (folder: string) => fs.readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  const testFolders = fs.readdirSync('test').filter((name) => name !== 'recorded');
  const tests = testFolders.flatMap((name) => fs.readdirSync(`test/${name}`).map((file) => `test/${name}/${file}`));
  const scripts = filesIn('scripts').filter((path) => path.endsWith('js'));
  const reached = new Set(tests.filter((path) => path.endsWith('.ts')));
  for (const path of reached) {
    const text = read(path);
    for (const script of scripts) {
      const name = script.split('/').at(-1);
      if (text.includes(`/${name}'`) || text.includes(`'${name}'`)) reached.add(script);
    }
  }
  expect(scripts.filter((script) => !reached.has(script))).toEqual([]);
});

test('generate writes the entity types, and a migration for what the tables lack', async () => {
  const cwd = folderWith({ '.prettierrc.json': read('.prettierrc.json'), 'src/model/entities.ts': '' });
  fs.mkdirSync(join(cwd, 'migrations'));
  const databaseUrl = await migratedDatabase();
  await runSql(databaseUrl, 'ALTER TABLE plaza.runtimes DROP COLUMN spec_name CASCADE');

  const { code, stderr } = await run('generate.js', ['spec-name', databaseUrl], { cwd });
  expect(code, stderr).toBe(0);
  expect(read(cwd, 'src/model/entities.ts')).toBe(read('src/model/entities.ts'));
  const migrations = fs.readdirSync(join(cwd, 'migrations'));
  expect(migrations).toEqual([expect.stringMatching(/^\d+-spec-name\.ts$/)]);
  expect(read(cwd, 'migrations', migrations[0])).toContain('ALTER TABLE "plaza"."runtimes" ADD "spec_name"');
});

test('save-api refuses to drop a field unless it is told to', async () => {
  const contract = read('docs/api.graphql');
  const wider = contract.replace('type Query {', 'type Query {\n  promised: Int');
  const cwd = folderWith({ 'docs/api.graphql': wider });

  expect(await run('save-api.js', [], { cwd })).toMatchObject({ code: 1, stderr: expect.stringContaining('promised') });
  expect(read(cwd, 'docs/api.graphql')).toBe(wider);
  expect(await run('save-api.js', ['--breaking'], { cwd })).toMatchObject({ code: 0 });
  expect(read(cwd, 'docs/api.graphql')).toBe(contract);
});

test('build-subquery builds a project for a range of a node', async () => {
  const cwd = scratch();
  const { code, stderr } = await run('build-subquery.js', ['--endpoint', node.url, '--from=2', '--to=5'], { cwd });
  expect(code, stderr).toBe(0);
  expect(parse(read(cwd, 'dist/subquery/project.yaml'))).toMatchObject({
    network: { chainId: node.genesisHash },
    dataSources: [{ startBlock: 2, endBlock: 5 }],
  });
  expect(read(cwd, 'dist/subquery/dist/subquery.js')).toContain('handleBlock');
});

// The tests' server is PostgreSQL 18, which an older pg_dump refuses.
const versionOf = (program: string) => spawnSync(program, ['--version'], { encoding: 'utf8' }).stdout ?? '';
const dumpFolder = process.env.PATH.split(':').find((folder) => / 18\./.test(versionOf(join(folder, 'pg_dump'))));
const canFreeze = dumpFolder && versionOf('git');
if (!canFreeze) console.warn('Skipping the test of freeze-release: it needs git, and pg_dump 18, on the PATH.');

test.skipIf(!canFreeze)('freeze-release saves a dump that restores, and the answers of its API', async () => {
  const checkout = scratch();
  const git = (...args: string[]) => execFileSync('git', ['-C', checkout, ...args], { encoding: 'utf8' }).trim();
  git('init', '--quiet');
  git('-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', 'commit', '--allow-empty', '--message=Release');
  fs.symlinkSync(resolve('dist'), join(checkout, 'dist'));
  const cwd = scratch();
  // A short chain, since the demo's own history would cost seconds to make.
  const env = { PLAZA_ENDPOINT: node.url, PATH: `${dumpFolder}:${process.env.PATH}` };

  const { code, stderr } = await run('freeze-release.js', [checkout, await createDatabase(), '10'], { cwd, env });
  expect(code, stderr).toBe(0);
  const stem = join(cwd, 'test/indexer/released', git('rev-parse', '--short=7', 'HEAD'));
  const unpacked = (ending: string) => brotliDecompressSync(fs.readFileSync(stem + ending)).toString();
  const restored = await createDatabase();
  await runSql(restored, unpacked('.sql.br'));
  expect(await runSql(restored, 'SELECT height FROM plaza_internal.checkpoint')).toEqual([{ height: 10 }]);
  const [{ count }] = await runSql(restored, 'SELECT count(*)::integer FROM plaza.activities');
  expect(count).toBeGreaterThan(0);
  const answers = Object.values(JSON.parse(unpacked('.answers.json.br')));
  expect(answers).toContainEqual({ activities: expect.objectContaining({ totalCount: count }) });
});
