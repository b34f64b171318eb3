import { isBuiltin } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Node's modules that SubQuery's sandbox loads without --unsafe, and that work on the sandbox's own values. */
const SANDBOX_MODULES = ['util'];

/** Each look at a global is a call out of the sandbox, so the bundle takes the busy ones once. */
const GLOBALS =
  'Array, ArrayBuffer, BigInt, Boolean, DataView, Date, JSON, Map, Math, Number, Object, Promise, Set, String, Symbol, ' +
  'Uint8Array, Uint16Array, Uint32Array, WeakMap, parseInt';

/** src/chain also holds the RPC client, which must fall away with all that it imports. */
function onlyWhatIsUsed(needsLegacy) {
  return {
    name: 'only-what-is-used',
    setup(bundler) {
      bundler.onResolve({ filter: /^node:/ }, ({ path }) => ({
        path: path.slice('node:'.length),
        external: true,
        sideEffects: false,
      }));
      // It brings in polkadot.js, and is never loaded without chain types.
      if (!needsLegacy) bundler.onResolve({ filter: /legacy\/convert\.js$/ }, () => ({ external: true }));
      bundler.onResolve({ filter: /^\.\.?\/.*\.js$/ }, ({ path, importer, resolveDir }) =>
        importer.endsWith('.ts')
          ? { path: resolve(resolveDir, path.replace(/js$/, 'ts')), sideEffects: path === './sandbox.js' }
          : undefined,
      );
    },
  };
}

/** Writes the mappings as one CommonJS file, and returns the paths of all that went into it. */
export async function bundleMappings(outfile, project) {
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: ['src/subquery/index.ts'],
    outfile,
    bundle: true,
    format: 'cjs',
    platform: 'browser',
    // The newest syntax that the sandbox parses.
    target: 'es2022',
    define: { PROJECT: JSON.stringify(project) },
    banner: { js: `'use strict'; const { ${GLOBALS} } = globalThis;` },
    plugins: [onlyWhatIsUsed(project.chain.chainTypes !== undefined)],
    sourcemap: 'inline',
    sourcesContent: false,
    metafile: true,
    logLevel: 'silent',
  });
  const [{ imports, inputs }] = Object.values(metafile.outputs);
  const refused = imports.find(({ path }) => isBuiltin(path) && !SANDBOX_MODULES.includes(path));
  if (refused) throw new Error(`The mappings import node:${refused.path}, which SubQuery's sandbox does not offer.`);
  return Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
}
