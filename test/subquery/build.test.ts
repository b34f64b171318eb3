import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { buildProject } from '../../scripts/subquery/project.js';
import { sharedNode } from '../cli/nodes.js';
import { quiet, scratchFolder } from './hosted.js';

const node = sharedNode({ blockTimeMs: 0 });
const build = (output, options = {}) => buildProject({ output, endpoints: [node.url], logger: quiet, ...options });

test('a build that is given only a node is for the chain of that node', async () => {
  const output = scratchFolder();
  await build(output);
  const { network } = parse(readFileSync(join(output, 'project.yaml'), 'utf8'));
  expect(network).toMatchObject({ chainId: node.genesisHash, endpoint: [node.url] });
});

test("a build that is given Kreivo's project refuses a node of another chain", async () => {
  await expect(build(scratchFolder(), { project: 'project.yaml' })).rejects.toThrow(
    "the project's chainId is 0xc710a5f1",
  );
});
