/** Reads a table's versions once, and gives a function from a block to its `sorted` rows at that block. */
export async function throughTime({ rows }, table, columns, where = 'true') {
  const versions = await rows(`
    SELECT _block, NULL AS _until, ${columns} FROM plaza.${table} WHERE ${where}
    UNION ALL SELECT _block, _until, ${columns} FROM plaza_history.${table} WHERE ${where}`);
  const visibleAt = (block) => versions.filter(({ _block, _until }) => _block <= block && block < (_until ?? Infinity));
  return (block) => sorted(visibleAt(block).map((version) => Object.values(version).slice(2)));
}

/** Rows as lists of values, in an order that does not depend on their ids. */
export const sorted = (rows) =>
  rows.map((row) => Object.values(row)).sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));

/** The tokens whose holdings are not exactly one unit with their owner, or whose collection miscounts them. */
export const MISCOUNTED = `
  SELECT t.id FROM plaza.tokens t
  WHERE ARRAY(SELECT account_id || ' ' || free FROM plaza.holdings WHERE token_id = t.id)
    <> CASE WHEN burned THEN '{}'::text[] ELSE ARRAY[owner_id || ' 1'] END OR supply <> (NOT burned)::int
  UNION ALL SELECT c.id FROM plaza.collections c
  WHERE (token_count, burned_count) <>
    (SELECT count(*) FILTER (WHERE NOT burned), count(*) FILTER (WHERE burned) FROM plaza.tokens WHERE collection_id = c.id)`;
