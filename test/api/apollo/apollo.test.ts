import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { codegen } from '@graphql-codegen/core';
import * as typedDocumentNode from '@graphql-codegen/typed-document-node';
import * as operations from '@graphql-codegen/typescript-operations';
import { parse } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { query } from '../../support/indexing.js';
import { demoDatabase, serve } from '../serve.js';

const SCALARS = {
  BigFloat: 'string',
  BigInt: 'string',
  Cursor: 'string',
  Date: 'string',
  Datetime: 'string',
  JSON: 'unknown',
};
const read = (name: string) => fs.readFileSync(new URL(name, import.meta.url), 'utf8');

async function generateTypes(origin: string) {
  return codegen({
    filename: 'generated.ts',
    schema: parse(await (await fetch(`${origin}/schema.graphql`)).text()),
    documents: [{ document: parse(read('operations.graphql')) }],
    config: { scalars: SCALARS, strictScalars: true },
    plugins: [{ operations: {} }, { typedDocumentNode: {} }],
    pluginMap: { operations, typedDocumentNode },
  });
}

function compileFrontend(generated: string) {
  const cwd = fs.mkdtempSync(join(tmpdir(), 'plaza-frontend-'));
  onTestFinished(() => fs.rmSync(cwd, { recursive: true }));
  fs.symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
  const files = {
    'package.json': '{ "type": "module" }',
    'generated.ts': generated,
    'frontend.ts': read('frontend.ts'),
  };
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(join(cwd, name), text);
  const flags = ['--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2023'];
  const tsc = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags, 'frontend.ts'], {
    cwd,
    encoding: 'utf8',
  });
  expect([tsc.status, tsc.stdout]).toEqual([0, '']);
  return join(cwd, 'frontend.js');
}

test('Apollo Client pages and caches payments, with generated types that the compiler checks', async () => {
  const url = await demoDatabase();
  const api = await serve(url);
  onTestFinished(api.close);
  const frontend = await import(compileFrontend(await generateTypes(api.origin)));
  const stored = await query(
    url,
    `SELECT p.id, amount, sender_id, address FROM plaza.payments p JOIN plaza.accounts a ON a.id = sender_id
     WHERE status = 'RELEASED' ORDER BY amount DESC, p.id DESC`,
  );
  expect(stored.length).toBeGreaterThan(10);

  const client = frontend.connect(`${api.origin}/graphql`);
  expect(await frontend.largestFirst(client, 'RELEASED')).toEqual(
    stored.map((row) => ({ id: row.id, amount: BigInt(row.amount), senderId: row.sender_id })),
  );
  expect(frontend.cachedAddress(client, stored[0].sender_id)).toBe(stored[0].address);
});
