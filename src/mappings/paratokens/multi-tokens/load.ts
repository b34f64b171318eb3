import type { Bytes, Hex, Integer, Variant } from '../../../chain/values.js';
import { Holding, Token } from '../../../model/entities.js';
import { liveToken } from '../../nfts/tokens.js';
import { attributeWritten } from '../attributes.js';
import { beforeLoad, liveTokens, tokenEnded } from '../endings.js';
import { isAccountFirst } from './records.js';
import type { Refresher } from './storage.js';
import { holdingStored } from './units.js';

type Holder = [collection: Integer, token: Integer, account: Hex];

/** Brings the index in line with all of the pallet's storage. */
export async function loadAll(refresh: Refresher): Promise<void> {
  const { scope, pallet } = refresh;
  const [collections, { tokens, holders }] = await Promise.all([
    keysOf<[Integer]>(refresh, 'Collections', []),
    loadUnder(refresh, []),
  ]);
  for (const [id] of collections) refresh.collection(id);
  const stored = new Set([...collections, ...tokens, ...holders].map((keys) => keys.join(' ')));
  beforeLoad(scope, pallet, stored, async (ctx, collection) => {
    for (const token of await liveTokens(ctx, collection)) {
      const key = `${collection.localId} ${token.localId}`;
      if (!stored.has(key)) await tokenEnded(ctx, token);
      for (const { accountId } of await ctx.find(Holding, { tokenId: token.id })) {
        if (stored.has(`${key} ${accountId}`)) continue;
        await holdingStored(ctx, await ctx.require(Token, token.id), accountId, { free: 0n });
      }
    }
  });
}

/** Loads what storage has under a collection, under a token, or with no prefix under all. */
export async function loadUnder(
  refresh: Refresher,
  prefix: Integer[],
): Promise<{ tokens: [Integer, Integer][]; holders: Holder[] }> {
  const { scope, pallet } = refresh;
  type AttributeKeys = [collection: Integer, token: Integer | undefined, key: Bytes];
  const [tokens, holders, accounts, attributes] = await Promise.all([
    keysOf<[Integer, Integer]>(refresh, 'Tokens', prefix),
    holdersUnder(refresh, prefix),
    prefix.length < 2 ? keysOf<[Integer, Hex]>(refresh, 'CollectionAccounts', prefix) : [],
    scope.block.storage.entries<AttributeKeys, { value: Bytes }>(pallet, 'Attributes', ...prefix),
  ]);
  for (const keys of prefix.length < 2 ? tokens : [prefix as [Integer, Integer]]) refresh.token(...keys);
  for (const keys of holders) refresh.holding(...keys);
  for (const keys of accounts) refresh.collectionApprovals(...keys);
  scope.atEnd('attributes', `${pallet} under ${prefix.join(' ')}`, () => async (ctx) => {
    for (const { keys, value } of attributes) {
      const [collection, token, key] = keys;
      // A destroyed token's attributes stay in storage until a block has time to spare.
      if (token !== undefined && !(await liveToken(ctx, refresh.tokenRef(collection, token)))) continue;
      const subject = { collection: refresh.collectionRef(collection), item: token?.toString() };
      await attributeWritten(ctx, subject, key, value.value);
    }
  });
  return { tokens, holders };
}

/** While the pallet migrates itself, entries in the old layout read as absent, and loading would end their rows. */
export async function isMigrating({ scope, pallet }: Refresher): Promise<boolean> {
  const status = await scope.block.storage.get<Variant>(pallet, 'MigrationStatus');
  return status?.type === 'InProgress';
}

async function holdersUnder(refresh: Refresher, prefix: Integer[]): Promise<Holder[]> {
  const { scope, pallet } = refresh;
  if (!isAccountFirst(scope.block, pallet)) return keysOf<Holder>(refresh, 'TokenAccounts', prefix);
  const all = await scope.once(`holders ${pallet}`, () =>
    keysOf<[Hex, Integer, Integer]>(refresh, 'TokenAccounts', []),
  );
  return all
    .map(([account, collection, token]): Holder => [collection, token, account])
    .filter((holder) => prefix.every((id, position) => holder[position] === id));
}

async function keysOf<Keys>({ scope, pallet }: Refresher, item: string, prefix: Integer[]): Promise<Keys[]> {
  return (await scope.block.storage.entries<Keys, unknown>(pallet, item, ...prefix)).map(({ keys }) => keys);
}
