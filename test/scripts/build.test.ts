import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { launch, scratch } from '../cli/plaza.js';

test('the build runs when a source changed or the last one failed, and only then', async () => {
  const cwd = scratch();
  for (const folder of ['src', 'migrations', 'node_modules']) fs.mkdirSync(join(cwd, folder));
  fs.symlinkSync(resolve('node_modules/typescript'), join(cwd, 'node_modules/typescript'));
  const write = (name: string, text: string) => fs.writeFileSync(join(cwd, name), text);
  write('package.json', '{ "bin": { "plaza": "dist/main.js" } }');
  write('package-lock.json', '{ "packages": {} }');
  write('tsconfig.json', '{ "compilerOptions": { "rootDir": "src", "outDir": "dist", "lib": ["es5"] } }');
  const build = () => launch(process.execPath, [resolve('scripts/build.js')], { cwd }).ended;

  write('src/main.ts', 'const n: number = 1;');
  expect(await build()).toEqual({ code: 0, stdout: '', stderr: 'Building…\n' });
  expect(await build()).toEqual({ code: 0, stdout: '', stderr: '' });
  write('src/main.ts', 'const n: string = 2;');
  expect((await build()).code).not.toBe(0);
  write('src/main.ts', 'const n: number = 1;');
  expect((await build()).code).toBe(0);
  expect(fs.readFileSync(join(cwd, 'dist/main.js'), 'utf8')).toContain('n = 1');
});

test.each([
  [['passed', 'passed'], '0 0 0', '2 passed, 0 failed', 0],
  [['passed', 'skipped'], '0 0 0', '1 passed, 0 failed, 1 skipped', 0],
  [['passed', 'failed', 'failed'], '1 0 0', '1 passed, 2 failed', 1],
  [['passed'], '0 2 0', '1 passed, 1 failed', 1],
  [['passed'], '1 0 0', '1 passed, 1 failed', 1],
  [[], '0 0 0', '0 passed, 1 failed', 1],
])('CI counts tests %j and exit codes %s as "%s"', async (statuses, codes, line, code) => {
  const report = join(scratch(), 'report.json');
  const assertionResults = statuses.map((status) => ({ status }));
  fs.writeFileSync(report, JSON.stringify({ testResults: [{ assertionResults }] }));
  const run = launch(process.execPath, [resolve('scripts/count-results.js'), report, ...codes.split(' ')]);
  expect(await run.ended).toEqual({ code, stdout: `${line}\n`, stderr: '' });
});

test('the lock file names no registry', () => {
  expect(fs.readFileSync('package-lock.json', 'utf8')).not.toContain('"resolved"');
});
