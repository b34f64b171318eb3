// Checks the explorer's operations against docs/api.graphql, and writes them out with their types.
// The output is not kept in git: building, linting and type checking each run this first.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { codegen } from '@graphql-codegen/core';
import * as typedDocumentNode from '@graphql-codegen/typed-document-node';
import * as operations from '@graphql-codegen/typescript-operations';
import { Source, buildASTSchema, concatAST, parse, validate } from 'graphql';

const SOURCES = 'web/explorer';
const OUTPUT = 'dist/generated/operations.ts';
const SCALARS = {
  BigFloat: 'string',
  BigInt: 'string',
  Cursor: 'string',
  Date: 'string',
  Datetime: 'string',
  JSON: 'unknown',
};

const read = (path) => parse(new Source(fs.readFileSync(path, 'utf8'), path));

const schema = read('docs/api.graphql');
const schemaAst = buildASTSchema(schema, { assumeValid: true });
const files = fs.readdirSync(SOURCES, { recursive: true }).filter((name) => name.endsWith('.graphql'));
const document = concatAST(files.sort().map((name) => read(join(SOURCES, name))));

const errors = validate(schemaAst, document);
if (errors.length > 0) {
  console.error(`The explorer's operations do not fit docs/api.graphql.\n\n${errors.join('\n\n')}`);
  process.exit(1);
}

const text = await codegen({
  filename: OUTPUT,
  schema,
  schemaAst,
  documents: [{ document }],
  skipDocumentsValidation: true,
  config: { scalars: SCALARS, strictScalars: true, useTypeImports: true },
  plugins: [{ operations: {} }, { typedDocumentNode: {} }],
  pluginMap: { operations, typedDocumentNode },
});

// The linter and the type checker may run side by side, and neither should read half a file.
const draft = `${OUTPUT}.${process.pid}`;
fs.mkdirSync(dirname(OUTPUT), { recursive: true });
fs.writeFileSync(draft, text);
fs.renameSync(draft, OUTPUT);
