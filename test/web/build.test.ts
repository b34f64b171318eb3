import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { launch, scratch } from '../cli/plaza.js';

const OUTPUTS = ['dist/web/explorer/main.js', 'dist/web/graphiql/main.js'];

/** What the pages import from the rest of the repository. */
async function borrowedFiles() {
  const { metafile } = await build({
    entryPoints: ['web/explorer/main.tsx', 'web/graphiql/main.ts'],
    ...{ bundle: true, packages: 'external', external: ['@generated/*'], loader: { '.graphql': 'text' } },
    ...{ format: 'esm', outdir: 'unwritten', write: false, metafile: true },
  });
  return Object.keys(metafile.inputs).filter((path) => !/^(web|dist)\//.test(path));
}

test('the pages are bundled when anything that they are made from changes, and only then', async () => {
  const cwd = scratch();
  function append(path: string, text = '\n') {
    fs.mkdirSync(dirname(join(cwd, path)), { recursive: true });
    fs.appendFileSync(join(cwd, path), text);
  }
  const sources = ['web/explorer/main.tsx', 'docs/api.graphql', 'scripts/generate-operations.js', 'package-lock.json'];
  sources.push('scripts/bundle-web.js', ...(await borrowedFiles()));
  const others = ['src/cli/main.ts', 'migrations/index.ts', 'tsconfig.json', 'docs/explorer.md'];
  append('package.json', '{ "bin": { "plaza": "dist/main.js" } }');
  append('package-lock.json', '{ "packages": {} }');
  append('scripts/bundle-web.js', 'console.log("Bundled")');
  for (const path of [...sources, ...others, ...OUTPUTS, 'node_modules/typescript/bin/tsc']) append(path);
  async function bundles() {
    const { code, stderr } = await launch(process.execPath, [resolve('scripts/build.js')], { cwd }).ended;
    expect(code, stderr).toBe(0);
    return stderr.includes('Bundled');
  }

  expect(await bundles()).toBe(true);
  for (const path of others) append(path);
  expect(await bundles()).toBe(false);
  for (const path of sources) {
    append(path);
    expect(await bundles(), path).toBe(true);
  }
  fs.rmSync(join(cwd, OUTPUTS[0]));
  expect(await bundles()).toBe(true);
});
