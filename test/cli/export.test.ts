import { beforeAll, expect, test } from 'vitest';
import { entityNamed, exportEntity } from '../../src/api/export/export.js';
import { FORMATS, formatOfFile } from '../../src/api/export/formats.js';
import { printable } from '../../src/cli/print.js';
import { loadModel } from '../../src/model/parse.js';
import { currentTable } from '../../src/model/tables.js';
import { indexChain } from '../support/indexing.js';
import { sharedNode } from './nodes.js';

const node = sharedNode({ height: 100, blockTimeMs: 0 });
let index;
beforeAll(async () => void (index = await indexChain(node.url, { to: 100 })));

async function exported(name: string, options = {}, onWrite = async () => {}) {
  const chunks: string[] = [];
  const write = (text: string) => (chunks.push(text), onWrite());
  const { databaseUrl } = index;
  await exportEntity({ databaseUrl, entity: entityNamed(name), format: 'jsonl', logger: console, write, ...options });
  return { chunks, lines: chunks.join('').split('\n').slice(0, -1) };
}

test('every entity exports each of its rows, with its fields', async () => {
  for (const entity of loadModel().entities) {
    const rows = (await exported(entity.name)).lines.map((line) => JSON.parse(line));
    const stored = await index.rows(`SELECT id FROM ${currentTable(entity)} ORDER BY id`);
    expect(rows.map(({ id }) => id)).toEqual(stored.map(({ id }) => id));
    for (const row of rows) expect(Object.keys(row)).toEqual(entity.fields.map(({ name }) => name));
  }
});

test('rows come in batches from one snapshot, whatever is written meanwhile', async () => {
  await index.rows(
    "INSERT INTO plaza.accounts (id, address, _block) SELECT 'x' || n, 'many', 1 FROM generate_series(1, 2500) n",
  );
  const { chunks, lines } = await exported('accounts', { filter: { address: { startsWith: 'many' } } }, () =>
    index.rows("DELETE FROM plaza.accounts WHERE address = 'many'"),
  );
  expect(new Set(lines).size).toBe(2500);
  expect(chunks).toHaveLength(3);
});

test('amounts are exact', async () => {
  const amount = `${2n ** 128n - 1n}`;
  await index.rows('UPDATE plaza.payments SET amount = $1', [amount]);
  expect(JSON.parse((await exported('Payment')).lines[0]).amount).toBe(amount);
  expect((await exported('Payment', { format: 'csv' })).lines[1]).toContain(`,${amount},`);
});

test('no rows give a header alone, and a mistake gives its cause', async () => {
  const none = await exported('Payment', { format: 'csv', filter: { amount: { lessThan: '0' } } });
  expect(none.lines).toEqual([expect.stringMatching(/^id,.*,amount,/)]);
  await expect(exported('Payment', { blockHeight: 101 })).rejects.toThrow('Block 101 is not indexed yet');
  await expect(exported('Paymint')).rejects.toThrow(/"Paymint" is not an entity[^]*Payment, /);
});

test.each([
  ['string', '=1+1', `"'=1+1"`],
  ['string', '+1', `"'+1"`],
  ['string', '-1', `"'-1"`],
  ['string', '@SUM(A1)', `"'@SUM(A1)"`],
  ['string', ' \t=1', `"' \t=1"`],
  ['string', '＝1', `"'＝1"`],
  ['string', 'a","=1\nb', '"a"",""=1\nb"'],
  ['string', '\x1b[2J\r', '"\\u001b[2J\\u000d"'],
  ['string', '', '""'],
  ['string', null, ''],
  ['bigint', '-5', '-5'],
  ['boolean', false, 'false'],
  ['date', new Date(0), '1970-01-01T00:00:00.000Z'],
  ['json', { a: '=1' }, '"{""a"":""=1""}"'],
  ['strings', ['a', 'b'], '"[""a"",""b""]"'],
])('in CSV, the %s %j is %s', (kind, value, cell) => {
  expect(printable(FORMATS.csv.line([{ name: 'value', kind }], { value }))).toBe(`${cell}\n`);
});

test('JSON Lines keep text exact, with no active character', () => {
  const row = { text: '=1\n\x1b\u009b\u202e\u2028' };
  const line = printable(FORMATS.jsonl.line([], row));
  expect(line).toMatch(/^[ -~]+\n$/);
  expect(JSON.parse(line)).toEqual(row);
});

test.each([
  ['x.json', 'jsonl'],
  ['x.JSONL', 'jsonl'],
  ['x.ndjson', 'jsonl'],
  ['x.json.csv', 'csv'],
  ['', 'csv'],
])('an output named "%s" is written as %s', (path, format) => {
  expect(formatOfFile(path)).toBe(format);
});
