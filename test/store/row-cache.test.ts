import { expect, it, onTestFinished, vi } from 'vitest';
import { loadModel } from '../../src/model/parse.js';
import { currentTable } from '../../src/model/tables.js';
import { connect } from '../../src/store/connection.js';
import { Table } from '../../src/store/table.js';
import { migratedDatabase } from '../support/postgres.js';

const ROWS = 6000;

it('forgets old rows, asks only for what it forgot, and keeps more once it has to ask', async () => {
  const client = await connect(await migratedDatabase());
  onTestFinished(() => client.end());
  await client.query(`
    INSERT INTO plaza.tokens (id, collection_id, local_id, owner_id, supply, locked, burned, _block)
    SELECT 't' || n, 'c', n, 'owner' || n, 1, false, false, 0 FROM generate_series(1000, ${1000 + ROWS - 1}) n`);
  const entity = loadModel().entities.find(({ name }) => name === 'Token');
  const table = new Table(entity, currentTable(entity), (task) => task(client), 50_000);
  await table.warm(client);
  const ids = Array.from({ length: ROWS }, (_, i) => `t${1000 + i}`);
  const forgotten = () => ids.filter((id) => table.peek(id) === undefined);
  const ownedBy = async (owner) => (await table.find([['ownerId', '=', owner]], { limit: 9 })).map(({ id }) => id);
  const before = forgotten();
  expect(before.length).toBeGreaterThan(1000);
  expect(ids.filter((id) => table.peek(id) && !table.peek(id).row)).toEqual([]);

  const query = vi.spyOn(client, 'query');
  for (let i = 0; i < 500; i++) {
    expect(table.peek(`new${i}`)).toMatchObject({ row: undefined });
    expect(await ownedBy(`nobody${i}`)).toEqual([]);
  }
  expect(await ownedBy('owner6999')).toEqual(['t6999']);
  expect(query).not.toHaveBeenCalled();

  for (const id of before.slice(0, 20)) expect(await ownedBy(id.replace('t', 'owner'))).toEqual([id]);
  table.trim();
  expect(forgotten()).toEqual(before.slice(20));
});
