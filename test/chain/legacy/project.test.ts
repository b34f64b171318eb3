import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { readProject } from '../../../src/app/project.js';
import { plaza, query, refusal, scratch } from '../../cli/plaza.js';
import { account } from '../../support/made-up-chain.js';
import { createDatabase } from '../../support/postgres.js';
import { serveRecording } from '../../support/recordings.js';
import { CommodityChain, idOf, infoOf, ROOT } from '../../mappings/nfts/commodities/commodity-chain.js';
import { CHAIN_TYPES } from './old-runtime.js';

const JSON_TYPES = JSON.stringify(CHAIN_TYPES, null, '\t');

function project(file, content, endpoint = 'ws://127.0.0.1:1') {
  const folder = scratch();
  const manifest = {
    network: { endpoint, chaintypes: { file } },
    dataSources: [{ mapping: { handlers: [{ handler: 'a' }] } }],
  };
  writeFileSync(join(folder, 'project.yaml'), stringify(manifest));
  if (content !== undefined) writeFileSync(join(folder, file), content);
  return folder;
}
const read = async (file, content) => readProject(project(file, content), console).chainTypes();

test.each([
  ['types.json', JSON_TYPES],
  ['types.json', `\ufeff${JSON_TYPES}`],
  ['types.yaml', stringify(CHAIN_TYPES)],
  ['types.mjs', `export default ${JSON_TYPES};`],
  ['types.cjs', `module.exports = ${JSON_TYPES};`],
  ['types.js', `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = ${JSON_TYPES};`],
])('reads chain types from %s (%#)', async (file, content) => {
  expect(await read(file, content)).toEqual(CHAIN_TYPES);
});

test.each([
  [undefined, undefined, /network\.chaintypes\.file is missing/],
  ['types.json', undefined, /line 4: network\.chaintypes\.file names .*types\.json, and there is no such file/],
  ['types.ts', '', /TypeScript must be compiled first/],
  ['types.json', '{ "types": {', /Cannot read the chain types in .*types\.json: .* line 1/],
  ['types.cjs', 'throw new Error("broken")', /types\.cjs: broken\.\nCorrect that file/],
  ['types.yaml', '', /holds no chain types/],
  ['types.yaml', 'Address: AccountId', /Address is not a known key\.\nPut type definitions under "types"/],
  ['types.yaml', 'types: { Size: 5 }', /types\.Size is not a type definition/],
  ['types.yaml', 'typesAlias: { game: { Score: [] } }', /typesAlias\.game\.Score is not the name of a type/],
  [
    'types.yaml',
    'typesBundle: { spec: { old: { types: [{ types: {} }] } } }',
    /old\.types\[0\]\.minmax is not a range/,
  ],
])('refuses wrong chain types (%#)', async (file, content, message) => {
  await expect(read(file, content)).rejects.toThrow(message);
});

describe('through the command line', () => {
  /** Options that make any import of polkadot.js fail. */
  function withoutPolkadotJs() {
    const hooks = join(scratch(), 'hooks.mjs');
    writeFileSync(
      hooks,
      `import { register } from 'node:module';
       import { isMainThread } from 'node:worker_threads';
       if (isMainThread) register(import.meta.url);
       export function resolve(name, context, next) {
         if (name.startsWith('@polkadot/')) throw new Error('polkadot.js was imported');
         return next(name, context);
       }`,
    );
    return { env: { NODE_OPTIONS: `--import=${pathToFileURL(hooks).href}` } };
  }

  async function oldProject() {
    const chain = new CommodityChain();
    chain.block(() => chain.send(ROOT, chain.sudo(chain.mint('cat', account('alice')))));
    chain.block(() => chain.send(account('alice'), chain.transfer('cat', account('bob'))));
    const node = await chain.serve();
    onTestFinished(() => node.close());
    return project('types.yaml', stringify(CHAIN_TYPES), node.endpoint);
  }

  test('an old chain is indexed and served', async () => {
    const run = plaza([
      'start',
      '--project',
      await oldProject(),
      '--database-url',
      await createDatabase(),
      '--port',
      '0',
    ]);
    await run.reach(2);
    const selection = 'localId ownerId info collection { localId tokenCount burnedCount }';
    expect((await query(await run.url(), `{ tokens { nodes { ${selection} } } }`)).tokens.nodes).toEqual([
      {
        localId: idOf('cat'),
        ownerId: account('bob'),
        info: infoOf('cat'),
        collection: { localId: null, tokenCount: '1', burnedCount: '0' },
      },
    ]);
  });

  test('only an old chain imports polkadot.js or runs the file', async () => {
    const node = await serveRecording('commodities-story');
    onTestFinished(() => node.close());
    const folder = project('types.cjs', 'throw new Error("the chain types were run")', node.url);
    const args = ['index', '--database-url', await createDatabase(), '--to', '2', '--project'];
    expect(await refusal([...args, await oldProject()], withoutPolkadotJs())).toContain('polkadot.js was imported');
    const { code, stderr } = await plaza([...args, folder], withoutPolkadotJs()).ended;
    expect(code, stderr).toBe(0);
  });
});
