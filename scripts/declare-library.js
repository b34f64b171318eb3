// Writes the library's types to dist/types: those of its entry, and of what they refer to, and no others.
import fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';

const OUTPUT = 'dist/types';

function declarationOf(fileName) {
  const options = { fileName, reportDiagnostics: true, compilerOptions: { strict: true } };
  const { outputText, diagnostics } = ts.transpileDeclaration(fs.readFileSync(fileName, 'utf8'), options);
  const problems = diagnostics.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
  if (problems.length > 0) throw new Error(`${fileName} is part of the library's types: ${problems.join(' ')}`);
  return outputText;
}

fs.rmSync(OUTPUT, { recursive: true, force: true });
const sources = new Set([join('src', 'library', 'index.ts')]);
for (const source of sources) {
  const declaration = declarationOf(source);
  for (const { fileName } of ts.preProcessFile(declaration).importedFiles) {
    if (fileName.startsWith('.')) sources.add(join(dirname(source), fileName.replace(/js$/, 'ts')));
    else if (!fileName.startsWith('node:'))
      throw new Error(`The types of ${source} need ${fileName}, whose types a user of the library may not have.`);
  }
  const output = join(OUTPUT, relative('src', source).replace(/ts$/, 'd.ts'));
  fs.mkdirSync(dirname(output), { recursive: true });
  fs.writeFileSync(output, declaration);
}
