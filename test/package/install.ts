import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

/** What the example's author would add to type-check it. The compiler itself stays in the checkout. */
const EXAMPLE_NEEDS = ['express', '@types/express', '@types/node'];

async function npm(args, cwd) {
  // `npm test` passes its own folder on in these.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_config_(local_)?prefix$/i.test(name)),
  );
  const flags = ['--offline', '--ignore-scripts', '--no-audit', '--no-fund', '--no-update-notifier'];
  return (await promisify(execFile)('npm', [...args, ...flags], { cwd, env })).stdout;
}

/** Packs the checkout, and installs the tarball in an empty folder from npm's cache. Returns the paths that it holds. */
export async function installPackage(folder) {
  // This half of `prepare` only: `npm test` has built the rest, and building again would pull it from under other tests.
  await promisify(execFile)(process.execPath, ['scripts/declare-library.js']);
  const [{ filename, files }] = JSON.parse(await npm(['pack', '--json', `--pack-destination=${folder}`], '.'));
  const { packages } = readJson('package-lock.json');
  const dependencies = { plaza: `file:${filename}` };
  for (const name of EXAMPLE_NEEDS) dependencies[name] = packages[`node_modules/${name}`].version;
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: 'module', dependencies }));
  // Our lock settles the versions. npm reads the tarball's own needs, and drops every package that nothing needs.
  const lock = { lockfileVersion: 3, packages: { ...packages, '': { dependencies } } };
  writeFileSync(join(folder, 'package-lock.json'), JSON.stringify(lock));
  await npm(['install'], folder);
  return files.map(({ path }) => path);
}
