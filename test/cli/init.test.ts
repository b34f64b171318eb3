import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { readProject } from '../../src/app/project.js';
import { indexChain } from '../support/indexing.js';
import { alteredNode, sharedNode } from './nodes.js';
import { plaza, refusal } from './plaza.js';

const node = sharedNode({ blockTimeMs: 0 });

const keysOf = (value, path = '') =>
  typeof value === 'object'
    ? Object.entries(value).flatMap(([key, inner]) => keysOf(inner, Array.isArray(value) ? path : `${path}.${key}`))
    : [path];

test('init writes a project with every pallet that the indexer recognises, and never replaces it', async () => {
  const run = plaza(['init', '--endpoint', node.url]);
  const said = expect.stringContaining('plaza start --project project.yaml');
  expect(await run.ended).toEqual({ code: 0, stdout: said, stderr: '' });
  const file = join(run.cwd, 'project.yaml');
  const text = readFileSync(file, 'utf8');
  expect(new Set(keysOf(parse(text)))).toEqual(new Set(keysOf(parse(readFileSync('project.yaml', 'utf8')))));

  const { endpoints, plan } = readProject(file, console);
  expect({ endpoints, plan }).toMatchObject({ endpoints: [node.url], plan: { chainId: node.genesisHash, from: 1 } });
  expect(plan.pallets).toEqual(expect.arrayContaining(['payments', 'communityMemberships']));
  const { logs } = await indexChain(node.url, { to: 1 });
  const recognised = logs.find(({ message }) => message === 'Recognised pallets').pallets.split(', ');
  expect(new Set(plan.pallets.map((name) => name[0].toUpperCase() + name.slice(1)))).toEqual(new Set(recognised));

  expect(await refusal(['init', '--endpoint', node.url, '--to', '5'], { cwd: run.cwd })).toContain('already exists');
  expect(readFileSync(file, 'utf8')).toBe(text);
});

test("a chain's name stays text, and credentials and a start that cannot work get warnings", async () => {
  const name = 'A: "b" #c\nnetwork: {}\x1b[2J\u0085\u2028\u202e\uffff';
  const altered = await alteredNode(node.url, (method) => (method === 'system_chain' ? { result: name } : undefined));
  const endpoint = `${altered}/?key=secret`;
  const run = plaza(['init', '--endpoint', endpoint, '--from', '900000', '--to', '900001', '--output', 'a/b.yaml']);
  const { code, stdout, stderr } = await run.ended;
  expect(code).toBe(0);
  expect(stderr).toMatch(/cannot be indexed from the startBlock[^]*may hold credentials/);
  expect(stdout + stderr).not.toContain('secret');
  expect(stdout).not.toContain('\x1b');

  const file = join(run.cwd, 'a/b.yaml');
  const text = readFileSync(file, 'utf8');
  expect(text).toMatch(/^[\n -~]*$/);
  expect(parse(text).description).toBe(`${name}, indexed by Plaza`);
  expect(readProject(file, console)).toMatchObject({ endpoints: [endpoint], plan: { from: 900000, to: 900001 } });
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('init needs an endpoint', async () => {
  expect(await refusal(['init'])).toContain('Give its URL with --endpoint');
});
