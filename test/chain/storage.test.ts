import { expect, test } from 'vitest';
import { NodeStorage } from '../../src/chain/storage.js';
import { account, crowdedChain } from './crowded-chain.js';
import { range } from './plain-chain.js';

const keysRead = (requests) =>
  requests.filter(({ method }) => method === 'state_queryStorageAt').flatMap(({ params }) => params[0]);

test.each([
  [0, []],
  [2000, [1000, 1000]],
  [2500, [1000, 1000, 500]],
])('%i entries come in the order of their keys, and no page is read before its turn', async (count, sizes) => {
  const { node, block, runtime, accounts, requests } = await crowdedChain(count);
  const pages = [];
  for await (const page of new NodeStorage(node, block, runtime).pages('System', 'Account')) {
    pages.push(page.map(({ keys, value }) => [keys[0], value.nonce]));
    expect(keysRead(requests)).toHaveLength(pages.flat().length);
  }
  expect(pages.map(({ length }) => length)).toEqual(sizes);
  expect(pages.flat()).toEqual(accounts.map(({ id, nonce }) => [id, nonce]));
  expect(await new NodeStorage(node, block, runtime).entries('System', 'Account')).toHaveLength(count);
});

test('a key of the open page is not read again however much else is, and old reads are forgotten', async () => {
  const { node, block, runtime, accounts, requests } = await crowdedChain(10);
  const storage = new NodeStorage(node, block, runtime);
  const [{ id, key, nonce }] = accounts;
  const readsOfKey = () => keysRead(requests).filter((read) => read === key).length;
  for await (const page of storage.pages('System', 'Account')) {
    expect(page).toHaveLength(10);
    await Promise.all(range(100, 10_200).map((n) => storage.get('System', 'Account', account(n).id)));
    expect(await storage.get('System', 'Account', id)).toMatchObject({ nonce });
    expect(readsOfKey()).toBe(1);
  }
  expect(await storage.get('System', 'Account', id)).toMatchObject({ nonce });
  await storage.get('System', 'Account', id);
  expect(readsOfKey()).toBe(2);
});
