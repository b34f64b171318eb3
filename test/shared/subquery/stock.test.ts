import { expect, onTestFinished, test } from 'vitest';
import { startQuery } from '../../../scripts/subquery/host.js';
import { readProject } from '../../../src/cli/project.js';
import { plazaEntities, subqueryEntities } from '../../subquery/entities.js';
import { describeHosted, indexOnSubquery, quiet } from '../../subquery/hosted.js';
import { indexChain } from '../../support/indexing.js';
import { createDatabase } from '../../support/postgres.js';
import { describeRecorded, readRecorded, serveRecording } from '../../support/recordings.js';

async function served(name) {
  const node = await serveRecording(name);
  onTestFinished(node.close);
  return node;
}

const emptyEntities = (entities) => Object.keys(entities).filter((name) => entities[name].length === 0);

describeRecorded('the mappings on stock SubQuery', () => {
  describeHosted('@subql/node and @subql/query', () => {
    test("with history and a restart, kreivo-story gives Plaza's entities, and they are served", async () => {
      const { url, recording } = await served('kreivo-story');
      const plaza = await indexChain(url, { pallets: readProject('project.yaml', quiet).plan.pallets });
      const databaseUrl = await createDatabase();
      for (const to of [45, recording.blocks.length - 1]) await indexOnSubquery(url, { databaseUrl, to });

      const expected = await plazaEntities(plaza.databaseUrl);
      expect(emptyEntities(expected)).toEqual(['CommunityLocation', 'Approval', 'Listing', 'Order', 'OrderItem']);
      expect(await subqueryEntities(databaseUrl)).toEqual(expected);

      const api = await startQuery({ databaseUrl });
      onTestFinished(api.stop);
      const query = `{
        _metadata { genesisHash }
        payments(orderBy: ID_ASC) { nodes { id amount status sender { id } } }
        earlier: transfers(blockHeight: "40") { totalCount }
      }`;
      const headers = { 'content-type': 'application/json' };
      const reply = await fetch(api.url, { method: 'POST', headers, body: JSON.stringify({ query }) });
      const { data, errors } = await reply.json();
      expect(errors).toBeUndefined();
      expect(data._metadata.genesisHash).toBe(readRecorded('kreivo-story', 'chain.json').genesisHash);
      expect(data.earlier.totalCount).toBe(expected.Transfer.filter(({ blockNumber }) => blockNumber <= 40).length);
      const byId = (rows) => Object.fromEntries(rows.map((row) => [row.id, row]));
      expect(byId(data.payments.nodes)).toEqual(
        byId(
          expected.Payment.map(({ id, amount, status, senderId }) => ({
            id,
            amount,
            status,
            sender: { id: senderId },
          })),
        ),
      );
    }, 400_000);

    // Each start of @subql/node takes as long as most test files.
    const slowTest = test.runIf(process.env.PLAZA_TEST_LARGE);

    slowTest("without history, from a later block and across an upgrade, kreivo-upgrade gives Plaza's entities", async () => {
      const { url } = await served('kreivo-upgrade');
      const range = { from: 5, to: 104 };
      const plaza = await indexChain(url, range);
      const databaseUrl = await createDatabase();
      await indexOnSubquery(url, { databaseUrl, ...range, allPallets: true, flags: ['--historical=false'] });

      const expected = await plazaEntities(plaza.databaseUrl);
      const blocks = new Set(expected.Activity.map(({ blockNumber }) => blockNumber));
      expect([...blocks]).toEqual(expect.arrayContaining([6, 7]));
      expect(await subqueryEntities(databaseUrl, { historical: false })).toEqual(expected);
    });
  });
});
