import { expect } from 'vitest';
import { account } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';
import { allTables, danglingRelations } from '../../support/tables.js';

export const PEOPLE = ['alice', 'bob', 'carol', 'dave'].map(account);
export const [ALICE, BOB, CAROL] = PEOPLE;

/** A row as one line, with accounts by name, so that a difference is easy to read. */
export const line = (...parts) =>
  parts
    .map((part) => (PEOPLE.includes(part) ? Buffer.from(part.slice(2), 'hex').toString().replaceAll('\0', '') : part))
    .map((part) => part ?? '-')
    .join(' ');

export const transact = (chain, effects) => chain.signed(ALICE, call('System.remark', { remark: '' }), effects);

/** Keeps a chain's storage equal to a model's list of [item, keys, value]. */
export class StorageMirror {
  private written = new Map();

  constructor(private readonly chain) {}

  write(entries) {
    const { chain, written } = this;
    this.written = new Map();
    for (const [item, keys, value] of entries) {
      const [id, json] = [`${item} ${keys}`, JSON.stringify(value)];
      const before = written.get(id);
      const isSame = before?.json === json && before.encoder === chain.encoder;
      if (!isSame) chain.put(item, keys, value);
      this.written.set(
        id,
        isSame ? before : { json, encoder: chain.encoder, key: chain.encoder.storageKey(item, keys) },
      );
    }
    for (const [id, { key }] of written) if (!this.written.has(id)) chain.blocks.at(-1).storage.set(key, null);
  }
}

/** The living rows after a block, in the lines that the models give. */
export function stateAt(tables, height) {
  const at = (name) =>
    Object.entries(tables)
      .filter(([table]) => table.replaceAll('"', '').endsWith(`.${name}`))
      .flatMap(([, rows]) => rows)
      .filter((row) => row._block <= height && height < (row._until ?? Infinity));
  const [collections, tokens, assets] = ['collections', 'tokens', 'assets'].map(at);
  const localIds = (rows) => new Map(rows.map((row) => [row.id, row.local_id]));
  const [c, t, a] = [collections, tokens, assets].map(localIds);
  const fungibles = assets.filter((row) => row.pallet !== 'Balances' && !row.destroyed);
  return [
    ...collections
      .filter((row) => !row.destroyed)
      .map((r) => line('collection', r.local_id, r.owner_id, r.pending_owner_id, r.frozen, r.token_count)),
    ...tokens
      .filter((row) => !row.burned)
      .map((r) => line('token', c.get(r.collection_id), r.local_id, r.owner_id, r.supply, r.locked)),
    ...at('holdings').map((r) =>
      line('holding', c.get(r.collection_id), t.get(r.token_id), r.account_id, r.free, r.reserved, r.frozen),
    ),
    ...at('attributes').map((r) =>
      line('attribute', c.get(r.collection_id), r.subject.slice(r.collection_id.length + 1) || null, r.key, r.value),
    ),
    ...at('approvals').map((r) =>
      line('approval', c.get(r.collection_id), t.get(r.token_id), r.owner_id, r.operator_id, r.amount, r.expiration),
    ),
    ...fungibles.map((r) => line('asset', r.local_id, r.owner_id, r.supply)),
    ...at('balances')
      .filter((row) => !row.asset_id.startsWith('Balances') && row.free !== '0')
      .map((r) => line('balance', a.get(r.asset_id), r.account_id, r.free)),
  ].sort();
}

export async function historyOf({ rows }) {
  const changes = await rows(`
    SELECT c.local_id AS collection, t.local_id AS token, o.kind, o.from_id, o.to_id, o.amount
    FROM plaza.ownership_changes o JOIN plaza.tokens t ON t.id = o.token_id
    JOIN plaza.collections c ON c.id = t.collection_id ORDER BY o.id`);
  return changes.map((change) => line(...Object.values(change)));
}

const BROKEN_INVARIANTS = `
  WITH held AS (SELECT token_id, account_id, free + reserved AS units FROM plaza.holdings)
  SELECT 'supply is not the sum of holdings' AS broken, id FROM plaza.tokens t
    WHERE supply <> (SELECT coalesce(sum(units), 0) FROM held WHERE token_id = t.id)
  UNION ALL SELECT 'history does not add up to the holding', token_id FROM (
      SELECT token_id, to_id AS account_id, amount FROM plaza.ownership_changes
      UNION ALL SELECT token_id, from_id, -amount FROM plaza.ownership_changes
      UNION ALL SELECT token_id, account_id, -units FROM held
    ) moves WHERE account_id IS NOT NULL GROUP BY token_id, account_id HAVING sum(amount) <> 0
  UNION ALL SELECT 'supply is not the sum of balances', id FROM plaza.assets a
    WHERE pallet <> 'Balances' AND supply <> (SELECT coalesce(sum(free), 0) FROM plaza.balances WHERE asset_id = a.id)
  UNION ALL SELECT 'negative', id FROM plaza.holdings WHERE free < 0 OR reserved < 0
  UNION ALL SELECT 'negative', id FROM plaza.balances WHERE free < 0
  UNION ALL SELECT 'unknown event', name FROM plaza.activities WHERE NOT known`;

/** Indexes a chain, and holds it to the invariants and to the model's state after each block. */
export async function expectStates(chain, states, options = {}) {
  const index = await chain.index(options);
  const tables = await allTables(index);
  for (const [height, state] of states)
    if (height >= (options.from ?? 0)) expect(stateAt(tables, height), `block ${height}`).toEqual(state.toSorted());
  expect(await index.rows(BROKEN_INVARIANTS)).toEqual([]);
  expect(await index.rows(danglingRelations())).toEqual([]);
  return { ...index, tables };
}

/** The same tables whether each block commits alone, through a tiny cache, or all commit at once. */
export async function expectSameInAnyBatches(chain, states) {
  const together = await expectStates(chain, states, { blocksPerCommit: 1000 });
  expect(await allTables(await chain.index({ blocksPerCommit: 1, cachedRows: 16 }))).toEqual(together.tables);
  return together;
}

/** Adds blocks of random calls, and gives the model's state after each. */
export function play(chain, model, random, blocks, states = new Map()) {
  for (let i = 0; i < blocks; i++) {
    const height = chain.block(() => {
      for (let calls = 1 + random.below(8); calls > 0; calls--) model.act(random);
      model.store?.();
    });
    states.set(height, model.state());
  }
  return states;
}
