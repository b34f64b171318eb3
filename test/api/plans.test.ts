import { expect, test } from 'vitest';
import { idField } from '../../src/api/sql/plan.js';
import { printRows } from '../../src/api/sql/print.js';
import { runSql } from '../support/postgres.js';
import { insert, model, padded, range } from './rows.js';
import { migratedDatabase } from './serve.js';

const rowsTouched = (node): number =>
  (node['Relation Name'] ? (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops'] : 0) +
  (node.Plans ?? []).reduce((sum: number, child: unknown) => sum + rowsTouched(child), 0);

test('a nested page reads only its own rows, when one parent has nearly all the others', async () => {
  const url = await migratedDatabase();
  const transfers = range(5000).map((n) => ({ id: padded(n), assetId: 'native' }));
  await insert(url, 'Transfer', transfers);
  await runSql(url, 'ANALYZE plaza.transfers');

  const entity = model.entities.find(({ name }) => name === 'Transfer')!;
  const parents = { via: entity.fields.find(({ name }) => name === 'assetId')!, ids: ['native', 'unused'] };
  const field = idField(entity);
  for (const where of [[], [{ kind: 'greaterThan' as const, field, value: padded(2500) }]]) {
    const { text, values } = printRows(
      { entity, fields: entity.fields, where, parents, orderBy: [field], limit: 6 },
      99,
    );
    const [explained] = await runSql(url, `EXPLAIN (ANALYZE, FORMAT JSON) ${text}`, values);
    expect(rowsTouched(explained['QUERY PLAN'][0].Plan)).toBe(6);
  }
});
