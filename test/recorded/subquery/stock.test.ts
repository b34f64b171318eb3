import { expect, onTestFinished, test } from 'vitest';
import { startQuery } from '../../../scripts/subquery/host.js';
import { readProject } from '../../../src/app/project.js';
import { loadModel } from '../../../src/model/parse.js';
import { Archive } from '../../../src/rpc-server/archive.js';
import { queryMethods } from '../../../src/rpc-server/methods.js';
import { faultyNode, onMethod } from '../../chain/faulty-node.js';
import { query } from '../../cli/plaza.js';
import { replay } from '../../cli/recordings.js';
import { plazaEntities, subqueryEntities } from '../../subquery/entities.js';
import { describeHosted, indexOnSubquery, quiet } from '../../subquery/hosted.js';
import { indexChain } from '../../support/indexing.js';
import { createDatabase, runSql } from '../../support/postgres.js';
import { describeRecorded, readRecorded, serveRecording, sharedPath } from '../../support/recordings.js';
import { chainOfRareEntities, RARE_ENTITIES } from './rare-entities.js';

async function served(name) {
  const node = await serveRecording(name);
  onTestFinished(node.close);
  return node;
}

/** polkadot.js, and so SubQuery, will not connect to a node that does not list its methods. */
async function servedWithMethodList(chain) {
  const { endpoint, close } = await chain.serve();
  onTestFinished(close);
  const methods = Object.keys(queryMethods(new Archive({ name: '', properties: {}, runtimes: [] })));
  const listing = onMethod('rpc_methods', ({ id }) => ({ jsonrpc: '2.0', id, result: { methods } }));
  return (await faultyNode(endpoint, listing))('http');
}

const emptyEntities = (entities) => Object.keys(entities).filter((name) => entities[name].length === 0);
const byId = (rows) => Object.fromEntries(rows.map((row) => [row.id, row]));

async function expectSameHistory(subqueryUrl, plazaUrl, heights) {
  for (const height of heights)
    expect(await subqueryEntities(subqueryUrl, { height }), `block ${height}`).toEqual(
      await plazaEntities(plazaUrl, { height }),
    );
}

/** Every table that SubQuery made is compared, and a change to one value of one row shows. */
async function expectTamperingToShow(databaseUrl, expected) {
  const { entities } = loadModel();
  const tables = await runSql(
    databaseUrl,
    "SELECT tablename FROM pg_tables WHERE schemaname = 'app' AND tablename !~ '^_'",
  );
  expect(tables.map(({ tablename }) => tablename).sort()).toEqual(entities.map(({ table }) => table).sort());
  const filled = entities.filter(({ name }) => expected[name].length > 0);
  for (const { name, table, fields } of filled) {
    const { column } = fields.findLast(({ kind }) => kind === 'string');
    await runSql(databaseUrl, `UPDATE app.${table} SET "${column}" = 'tampered' WHERE id = $1`, [
      expected[name].at(-1).id,
    ]);
  }
  const tampered = await subqueryEntities(databaseUrl);
  for (const { name } of filled) expect(tampered[name], name).not.toEqual(expected[name]);
}

describeRecorded('the mappings on stock SubQuery', () => {
  describeHosted('@subql/node and @subql/query', () => {
    test("kreivo-story gives Plaza's entities and their history, and they are served", async () => {
      const { url, recording } = await served('kreivo-story');
      const plaza = await indexChain(url, { pallets: readProject('project.yaml', quiet).plan.pallets });
      const databaseUrl = await createDatabase();
      const replayed = await replay(sharedPath('chains/kreivo-story'));
      await indexOnSubquery(replayed, { databaseUrl, to: recording.blocks.length - 1 });

      const expected = await plazaEntities(plaza.databaseUrl);
      expect(emptyEntities(expected)).toEqual(RARE_ENTITIES);
      expect(await subqueryEntities(databaseUrl)).toEqual(expected);
      await expectSameHistory(databaseUrl, plaza.databaseUrl, [1, 20, 40, 60, 80]);

      const api = await startQuery({ databaseUrl });
      onTestFinished(api.stop);
      const data = await query(
        api.url,
        `{
          _metadata { genesisHash }
          payments { nodes { id amount status sender { id } } }
          earlier: transfers(blockHeight: "40") { totalCount }
        }`,
      );
      expect(data._metadata.genesisHash).toBe(readRecorded('kreivo-story', 'chain.json').genesisHash);
      expect(data.earlier.totalCount).toBe(expected.Transfer.filter(({ blockNumber }) => blockNumber <= 40).length);
      const payments = expected.Payment.map(({ id, amount, status, senderId }) => ({
        id,
        amount,
        status,
        sender: { id: senderId },
      }));
      expect(byId(data.payments.nodes)).toEqual(byId(payments));
      await expectTamperingToShow(databaseUrl, expected);
    }, 400_000);

    // Each start of @subql/node takes as long as most test files.
    const slowTest = test.runIf(process.env.PLAZA_TEST_LARGE);

    slowTest(
      "the entities that kreivo-story lacks are Plaza's too",
      async () => {
        const chain = chainOfRareEntities();
        const endpoint = await servedWithMethodList(chain);
        const plaza = await indexChain(endpoint);
        const expected = await plazaEntities(plaza.databaseUrl);
        expect(RARE_ENTITIES.filter((name) => expected[name].length === 0)).toEqual([]);
        const databaseUrl = await createDatabase();
        await indexOnSubquery(endpoint, { databaseUrl, to: chain.height, allPallets: true });
        await expectSameHistory(
          databaseUrl,
          plaza.databaseUrl,
          chain.blocks.slice(1).map(({ number }) => number),
        );
        await expectTamperingToShow(databaseUrl, expected);
      },
      400_000,
    );

    slowTest(
      "without history, from a later block, across an upgrade and a restart, kreivo-upgrade gives Plaza's entities",
      async () => {
        const { url } = await served('kreivo-upgrade');
        const plaza = await indexChain(url, { from: 5, to: 104 });
        const databaseUrl = await createDatabase();
        for (const to of [45, 104])
          await indexOnSubquery(url, { databaseUrl, from: 5, to, allPallets: true, flags: ['--historical=false'] });

        const expected = await plazaEntities(plaza.databaseUrl);
        const blocks = new Set(expected.Activity.map(({ blockNumber }) => blockNumber));
        expect([...blocks]).toEqual(expect.arrayContaining([6, 7]));
        expect(await subqueryEntities(databaseUrl, { historical: false })).toEqual(expected);
      },
      800_000,
    );
  });
});
