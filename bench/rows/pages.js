// The pages that the API is loaded with. Each has 50 rows of three values, and a relation with three more.
import { runSql } from '../rig/postgres.js';

const STRIDE = 7919;
/** Spreads the requests over the whole numbers from `least` to `most`. */
const scattered = (turn, least, most) => least + ((turn * STRIDE) % (most - least + 1));

const TRANSFERS = `query ($asset: String!, $block: Int!, $height: String) {
  page: transfers(first: 50, orderBy: BLOCK_NUMBER_ASC, blockHeight: $height,
    filter: { assetId: { equalTo: $asset }, blockNumber: { greaterThanOrEqualTo: $block } }) {
    nodes { id blockNumber amount to { id address treasuryOfId } } } }`;

const BALANCES = `query ($asset: String!, $account: String!, $height: String) {
  page: balances(first: 50, orderBy: ACCOUNT_ID_ASC, blockHeight: $height,
    filter: { assetId: { equalTo: $asset }, accountId: { greaterThanOrEqualTo: $account } }) {
    nodes { id free held account { id address treasuryOfId } } } }`;

const ACTIVITIES = `query ($asset: String!, $block: Int!) {
  page: activities(limit: 50, orderBy: block_ASC, where: { asset_eq: $asset, block_gte: $block }) {
    id block amount to { id account balance } } }`;

async function busiestAssets(url, table, column) {
  const text = `SELECT ${column} AS id FROM ${table} WHERE ${column} IS NOT NULL GROUP BY 1 ORDER BY count(*) DESC LIMIT 2`;
  return (await runSql(url, text)).map(({ id }) => id);
}

/** A page starts in the first half of the chain, and an old height lies in the last third, so every page is full. */
const blockFor = (turn, lastBlock) => scattered(turn, 0, Math.floor(lastBlock / 2));
const heightFor = (turn, lastBlock) => String(scattered(turn, Math.ceil((lastBlock * 2) / 3), lastBlock - 1));

export async function subsquidPage(url, lastBlock) {
  const assets = await busiestAssets(url, 'activity', 'asset');
  return (turn) => ({ query: ACTIVITIES, variables: { asset: assets[turn % 2], block: blockFor(turn, lastBlock) } });
}

export async function plazaPages(url, lastBlock) {
  const assets = await busiestAssets(url, 'plaza.transfers', 'asset_id');
  const accounts = await runSql(url, 'SELECT id FROM plaza.accounts ORDER BY id');
  const transfers = (turn) => ({
    query: TRANSFERS,
    variables: { asset: assets[turn % 2], block: blockFor(turn, lastBlock) },
  });
  const balances = (turn) => ({
    query: BALANCES,
    variables: { asset: assets[turn % 2], account: accounts[scattered(turn, 0, accounts.length >> 1)].id },
  });
  const atOldHeight = (page) => (turn) => {
    const { query, variables } = page(turn);
    return { query, variables: { ...variables, height: heightFor(turn, lastBlock) } };
  };
  return { transfers, oldTransfers: atOldHeight(transfers), balances, oldBalances: atOldHeight(balances) };
}
