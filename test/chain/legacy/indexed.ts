const values = (rows) => rows.map((row) => Object.values(row));

/** What the UniqueAssets trait tells, from an index whose only collection is of commodities. */
export async function indexedState({ rows }) {
  const [{ total, burned }] = await rows(
    'SELECT token_count::int total, burned_count::int burned FROM plaza.collections',
  );
  const items = await rows('SELECT local_id, owner_id, info FROM plaza.tokens WHERE NOT burned');
  const holdings = await rows(
    'SELECT local_id, account_id, free FROM plaza.holdings h JOIN plaza.tokens t ON t.id = h.token_id',
  );
  return { total, burned, items: values(items).sort(), holdings: values(holdings).sort() };
}

/** [block, id, kind, from, to], in chain order. */
export async function indexedHistory({ rows }) {
  return values(
    await rows(`SELECT block_number, local_id, kind, from_id, to_id
      FROM plaza.ownership_changes c JOIN plaza.tokens t ON t.id = c.token_id ORDER BY c.id`),
  );
}
