import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Node's modules that SubQuery's sandbox loads without --unsafe, and that work on the sandbox's own values. */
const SANDBOX_MODULES = ['assert', 'path', 'util'];

/** Each look at a global is a call out of the sandbox, so the bundle takes the busy ones once. */
const GLOBALS =
  'Array, ArrayBuffer, BigInt, Boolean, DataView, Date, JSON, Map, Math, Number, Object, Promise, Set, String, Symbol, ' +
  'Uint8Array, Uint16Array, Uint32Array, WeakMap, parseInt';

function sandboxModules(needsLegacy) {
  return {
    name: 'sandbox-modules',
    setup(bundler) {
      bundler.onResolve({ filter: /^node:/ }, ({ path, importer }) => {
        const name = path.slice('node:'.length);
        if (SANDBOX_MODULES.includes(name)) return { path: name, external: true };
        return { errors: [{ text: `${importer} imports ${path}, which SubQuery's sandbox does not offer` }] };
      });
      // It brings in polkadot.js, and is never loaded without chain types.
      if (!needsLegacy) bundler.onResolve({ filter: /legacy\/convert\.js$/ }, () => ({ external: true }));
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
    plugins: [sandboxModules(project.chain.chainTypes !== undefined)],
    sourcemap: 'inline',
    sourcesContent: false,
    metafile: true,
    logLevel: 'silent',
  });
  return Object.keys(metafile.inputs);
}
