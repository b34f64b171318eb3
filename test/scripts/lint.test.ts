import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launch, scratch } from '../cli/plaza.js';

describe('the rules of imports', () => {
  /** A file of src, its text, and the rules that it breaks. */
  const FILES = [
    ['api/sql/a', "import '../../store/leaf.js';", ['imports-of-api']],
    ['api/late', "await import('../chain/leaf.js');", ['imports-of-api']],
    ['model/a', "export * from '../store/leaf.js';", ['imports-of-model']],
    ['report/a', "import type { T } from '../model/leaf.js';", ['imports-of-report']],
    ['chain/a', "export type U = import('../model/leaf.js').T;", ['imports-of-chain']],
    ['indexer/a', "import '../cli/leaf.js';", ['imports-of-indexer']],
    ['rpc-server/a', "import '../demo/leaf.js';", ['imports-of-rpc-server']],
    ['app/a', "import '../cli/leaf.js';", ['imports-of-app']],
    ['app/b', "import '../library/leaf.js';", ['imports-of-app']],
    ['cli/a', "import '../library/leaf.js';", ['imports-of-cli']],
    ['library/a', "import '../cli/leaf.js';", ['imports-of-library']],
    ['new/a', "import '../store/leaf.js';", ['imports-of-an-unlisted-folder']],
    ['new/b', "import './leaf.js'; import '../report/leaf.js';", []],
    ['cli/b', "import '../app/leaf.js'; import '../store/leaf.js'; import '../report/leaf.js';", []],

    ['verify/a', "import '../mappings/leaf.js';", ['imports-of-verify', 'verify-is-independent']],
    ['verify/b', "import '../indexer/leaf.js';", ['imports-of-verify', 'verify-is-independent']],
    ['verify/indirect', "import '../store/bridge.js';", ['verify-is-independent']],
    ['store/bridge', "import type { T } from '../mappings/leaf.js';", ['imports-of-store']],
    ['verify/c', "import '../store/leaf.js';", []],

    ['mappings/engine/a', "import '../assets/leaf.js';", ['imports-of-engine']],
    ['mappings/payments/by-pair/a', "import '../../shop/leaf.js';", ['imports-of-payments']],
    ['mappings/nfts/a', "import '../leaf.js';", ['imports-of-nfts']],
    ['mappings/new/a', "import '../assets/leaf.js';", ['imports-of-an-unlisted-folder']],
    ['mappings/shop/a', "import '../assets/leaf.js'; import '../engine/leaf.js'; import '../../chain/leaf.js';", []],
    ['mappings/a', "import './shop/leaf.js';", []],
    ['mappings/sql', "import 'pg';", ['no-io-in-mappings']],
    ['mappings/socket', "import 'node:net';", ['no-io-in-mappings']],
    ['store/sql', "import 'pg';", []],

    ['store/lost', "import './absent.js';", ['no-unresolved']],
  ] as const;
  const LEAVES = ['store', 'chain', 'model', 'report', 'cli', 'library', 'app', 'demo', 'indexer', 'new', 'mappings'];
  LEAVES.push('mappings/engine', 'mappings/assets', 'mappings/shop');

  const cwd = scratch(afterAll);
  const write = (name: string, text: string) => {
    const path = join(cwd, `src/${name}.ts`);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, text);
  };
  const lint = (...flags: string[]) =>
    launch('npm', ['run', '--silent', 'lint:imports', '--', ...flags], { cwd }, () => {}).ended;
  let violations;

  beforeAll(async () => {
    for (const file of ['package.json', '.dependency-cruiser.js']) fs.copyFileSync(file, join(cwd, file));
    fs.symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
    fs.mkdirSync(join(cwd, 'migrations'));
    for (const folder of LEAVES) write(`${folder}/leaf`, 'export type T = 1;');
    for (const [name, text] of FILES) write(name, text);
    write('chain/circle/a', "import './b.js'; export type T = 1;");
    write('chain/circle/b', "import './c.js';");
    write('chain/circle/c', "import type { T } from './a.js';");
    violations = JSON.parse((await lint('--output-type=json')).stdout).summary.violations;
  });

  test.each(FILES)('src/%s with %s breaks %j', (name, _, rules) => {
    const broken = violations.filter(({ from }) => from === `src/${name}.ts`).map(({ rule }) => rule.name);
    expect(broken.sort()).toEqual(rules);
  });

  test('a circle is found though it closes through a type', () => {
    const circles = violations.filter(({ rule }) => rule.name === 'no-circle');
    expect(circles.map(({ cycle }) => cycle.map(({ name }) => name).sort())).toEqual([
      ['a', 'b', 'c'].map((name) => `src/chain/circle/${name}.ts`),
    ]);
  });

  test('a broken rule fails the command, which says what is allowed', async () => {
    const { code, stdout } = await lint();
    expect(code).not.toBe(0);
    expect(stdout).toContain('api may import only: api, model, report.');
  });
});

const eslint = new ESLint({ overrideConfig: tseslint.configs.disableTypeChecked });

test.each([
  ['store', 'export const home = process.env.HOME;', false],
  ['chain', 'process.exit(1);', false],
  ['demo', "export { argv } from 'node:process';", false],
  ['app', "export { env } from 'node:process';", false],
  ['cli', 'process.exit(1);', true],
])('in src/%s, ESLint judges %s', async (folder, code, isAllowed) => {
  const [{ messages }] = await eslint.lintText(code, { filePath: `src/${folder}/example.ts` });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(isAllowed ? [] : [expect.stringMatching(/^no-restricted-/)]);
});
