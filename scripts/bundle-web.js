// Bundles the explorer and GraphiQL into dist/web, so that none of their packages is needed at run time.
import fs from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const OUTPUT = 'dist/web';

/** The licences ask that their text travels with every copy. */
function licences(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  return [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(fs.readFileSync(join(folder, 'package.json'), 'utf8'));
    const files = fs.readdirSync(folder).filter((file) => /^(licen[cs]e|notice|thirdpartynotices)/i.test(file));
    const texts = files.map((file) => fs.readFileSync(join(folder, file), 'utf8'));
    return [`==== ${name} ${version} (${license})`, ...texts].join('\n\n');
  });
}

/** Each page has a folder of its own, so that neither loads the other's code. */
async function bundle(page, entryPoints) {
  const outdir = join(OUTPUT, page);
  const { metafile } = await build({
    entryPoints,
    outdir,
    bundle: true,
    format: 'esm',
    minify: true,
    metafile: true,
    loader: { '.graphql': 'text', '.ttf': 'file' },
    logLevel: 'warning',
  });
  fs.writeFileSync(join(outdir, 'licences.txt'), licences(Object.keys(metafile.inputs)).join('\n\n'));
}

fs.rmSync(OUTPUT, { recursive: true, force: true });
await Promise.all([
  bundle('graphiql', {
    main: 'web/graphiql/main.ts',
    'editor-worker': 'monaco-editor/editor/editor.worker.js',
    'json-worker': 'monaco-editor/languages/features/json/json.worker.js',
    'graphql-worker': 'monaco-graphql/esm/graphql.worker.js',
  }),
  import('./generate-operations.js').then(() => bundle('explorer', { main: 'web/explorer/main.tsx' })),
]);
