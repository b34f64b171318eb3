import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { createApi } from '../../src/api/server.js';
import { startDemoNode } from '../../src/demo/node.js';
import { indexChain } from '../support/indexing.js';

const block = (language) =>
  new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's').exec(readFileSync('README.md', 'utf8'))[1];

it("answers the README's query as the README says", async () => {
  const demo = await startDemoNode({ blockTimeMs: 0 });
  const { databaseUrl } = await indexChain(demo.url, { to: 200 }).finally(() => demo.close());
  const api = await createApi({ databaseUrl, logger: console });
  const server = createServer(api.handler).listen(0, '127.0.0.1');
  onTestFinished(() => once(server.close(), 'close').then(() => api.close()));
  await once(server, 'listening');
  const reply = await fetch(`http://127.0.0.1:${server.address().port}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', connection: 'close' },
    body: JSON.stringify({ query: block('graphql') }),
  });
  expect((await reply.json()).data).toEqual(JSON.parse(block('json')));
});
