import { GraphQLInt, GraphQLString, graphql } from 'graphql';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Catalog } from '../../src/api/catalog.js';
import { DEFAULT_LIMITS } from '../../src/api/limits.js';
import { createContext } from '../../src/api/request/context.js';
import { scanRows } from '../../src/api/export/export.js';
import { buildApiSchema } from '../../src/api/schema/build.js';
import { createPool } from '../../src/api/sql/pool.js';
import { Snapshot } from '../../src/api/sql/snapshot.js';
import { rowsAt } from '../../src/api/sql/source.js';
import { History } from './plain/history.js';
import { model } from './rows.js';
import { migratedDatabase } from './serve.js';

let pool;
beforeAll(async () => {
  const history = new History().nextBlock().put('Proposal', { id: 'p', ayes: '3', nays: '1' });
  for (const id of 'abcde') history.put('Vote', { id, proposalId: 'p', weight: id === 'c' ? '1' : '7' });
  history.nextBlock().remove('Vote', 'a').put('Proposal', { id: 'p', ayes: '2', nays: '1' });
  const url = await migratedDatabase();
  await history.save(url);
  pool = createPool(url, console, DEFAULT_LIMITS);
});
afterAll(() => pool.end());

function snapshot() {
  const opened = new Snapshot(pool, console, DEFAULT_LIMITS);
  onTestFinished(() => opened.end());
  return opened;
}

const scoreFields = ({ catalog }) => ({
  Proposal: {
    score: {
      type: GraphQLString,
      extensions: { needs: ['ayes', 'nays'] },
      resolve: (row) => `${row.ayes}:${row.nays}`,
    },
    ballots: {
      type: GraphQLInt,
      resolve: async (row, _args, { reader }) => {
        const read = reader.batched(['ballots'], {
          print: (_sql, { id, height }) =>
            `SELECT count(*) FROM ${rowsAt(catalog.entity('Vote'), height)} v WHERE v.proposal_id = ${id}`,
        });
        return (await read({ id: row.id, height: row.__height }))[0].count;
      },
    },
  },
});

test('a hand-written field gets the columns it needs, and reads at the inherited height', async () => {
  const result = await graphql({
    schema: buildApiSchema(model, [scoreFields]),
    source: '{ past: proposal(id: "p", blockHeight: "3") { score ballots } now: proposal(id: "p") { score ballots } }',
    contextValue: createContext(snapshot(), console, DEFAULT_LIMITS),
  });
  expect(result).toEqual({ data: { past: { score: '3:1', ballots: 5 }, now: { score: '2:1', ballots: 4 } } });
});

test('a hand-written field cannot replace a generated one', () => {
  expect(() => buildApiSchema(model, [() => ({ Query: { votes: { type: GraphQLInt } } })])).toThrow('Query.votes');
});

test('a filter runs outside GraphQL, a batch at a time', async () => {
  async function scan(filter: object) {
    const batches = [];
    const options = { entity: 'Vote', filter, blockHeight: '3', batchRows: 3 };
    for await (const rows of scanRows(new Catalog(model), snapshot(), options))
      batches.push(rows.map(({ id, weight }) => id + weight));
    return batches;
  }
  expect(await scan({ weight: { greaterThan: '1' }, proposal: { ayes: { equalTo: 3 } } })).toEqual([
    ['a7', 'b7', 'd7'],
    ['e7'],
  ]);
  await expect(scan({ weight: { above: '1' } })).rejects.toThrow('At filter.weight: Field "above"');
});
