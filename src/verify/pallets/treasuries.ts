import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { type Hex, type Integer, toBuffer, toHex } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { AnyOf, type Expected, keyOf } from '../rows.js';
import { type Source, supplement } from '../sources.js';
import { describeAssets } from './assets.js';

const ACCOUNT_BYTES = 32;

/** "modl", the pallet's id and the community's, padded with zeros. `info` is the map that lists the communities. */
export function treasuryOf({ types }: Runtime, pallet: Pallet, info: string, id: unknown): Hex {
  const [idType] = pallet.item(info)?.keyTypes ?? [];
  const parts = [Buffer.from('modl'), toBuffer(pallet.constant('PalletId') as Hex)];
  return toHex(Buffer.concat(idType ? [...parts, types.codec(idType).enc(id)] : parts, ACCOUNT_BYTES));
}

/** The id of each community, by its treasury's account. */
export async function listTreasuries(state: ChainState, pallet: Pallet, info: string): Promise<Map<unknown, unknown>> {
  const communities = new Map<unknown, unknown>();
  for await (const page of state.pages<[unknown], unknown>(pallet, info))
    for (const { keys } of page) communities.set(treasuryOf(state.runtime, pallet, info, keys[0]), keys[0]);
  return communities;
}

/** Which balances are a treasury's, and which assets are a community's own tokens. */
export function treasuryLinks(runtime: Runtime, pallet: Pallet, info: string, communityRows: Source): Source[] {
  async function* linked(state: ChainState, entity: Source['entity']): AsyncGenerator<[Expected, unknown]> {
    const communities = await listTreasuries(state, pallet, info);
    for (const source of describeAssets(runtime).flatMap(({ sources }) => sources)) {
      if (source.entity !== entity) continue;
      for await (const row of source.rows(state)) {
        const holders = entity === 'Balance' ? [row.key.at(-1)] : [row.adminId, row.ownerId];
        yield [row, holders.map((who) => communities.get(who)).find((id) => id !== undefined)];
      }
    }
  }
  const links = (entity: Source['entity'], fields: (row: Expected, community: unknown) => object): Source => ({
    entity,
    async *rows(state) {
      for await (const [row, community] of linked(state, entity)) yield { key: row.key, ...fields(row, community) };
    },
  });
  const governanceTokens: Source = {
    entity: 'Community',
    async *rows(state) {
      const administered = new Map<unknown, string[]>();
      for await (const [{ key, sufficient }, id] of linked(state, 'Asset'))
        if (id !== undefined && !sufficient) administered.set(id, [...(administered.get(id) ?? []), keyOf(...key)]);
      for await (const { key, votingAsset } of communityRows.rows(state))
        yield { key, governanceToken: votingAsset ?? new AnyOf(administered.get(key[0]) ?? []) };
    },
  };
  return [
    links('Balance', treasuryFields),
    links('Asset', ({ sufficient }, community) => ({ economicTokenOfId: sufficient ? community : null })),
    governanceTokens,
  ].map(supplement);
}

/** What a treasury has received and spent adds up to what it has. */
function treasuryFields({ free, held }: Expected, communityId: unknown): object {
  if (communityId === undefined) return { communityId };
  return { communityId, receivedLessSpent: BigInt(free as Integer) + BigInt(held as Integer) };
}
