// Bundles GraphiQL into dist/web, so that none of its packages is needed at run time.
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

fs.rmSync(OUTPUT, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: {
    main: 'web/main.ts',
    'editor-worker': 'monaco-editor/editor/editor.worker.js',
    'json-worker': 'monaco-editor/languages/features/json/json.worker.js',
    'graphql-worker': 'monaco-graphql/esm/graphql.worker.js',
  },
  outdir: OUTPUT,
  bundle: true,
  format: 'esm',
  minify: true,
  metafile: true,
  loader: { '.graphql': 'text', '.ttf': 'file' },
  logLevel: 'warning',
});
fs.writeFileSync(join(OUTPUT, 'licences.txt'), licences(Object.keys(metafile.inputs)).join('\n\n'));
