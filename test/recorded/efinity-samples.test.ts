import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { MadeUpChain } from '../support/made-up-chain.js';
import { toBytes } from '../support/made-up-encoder.js';
import { lacksShared, realMetadata, SHARED } from '../support/made-up-metadata.js';
import { allTables } from '../support/tables.js';
import { historyOf, line, stateAt } from '../mappings/paratokens/histories.js';

// Three of Substrate's development accounts.
const ALICE = '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d';
const BOB = '0x8eaf04151687736326c9fea17e25fc5287613693c912909cb226aa4794f26a48';
const CHARLIE = '0x90b5ab205c6974c9ea841be688864633dc9ca8a357843eeacf2314649965fe22';
const [C, T] = [2133, 5000];

/** The samples list values without keys. This says whose each account record is. */
const WHOSE = [
  [/^(mint|burnToken(?!With)|burnCollection)/, BOB],
  [/^(transferTo|approveToken|transferByOperatorFrom)/, CHARLIE],
  [/./, ALICE],
];

function keysOf({ name, item }) {
  const [, who] = WHOSE.find(([pattern]) => pattern.test(name));
  return {
    Collections: [C],
    Tokens: [C, T],
    CollectionAccounts: [C, who],
    TokenAccounts: [who, C, T],
    Attributes: [C, name.startsWith('token') ? T : undefined, 'name'],
  }[item.split('.')[1]];
}

function decode({ encoder }, { item, value }) {
  const { entries } = encoder.pallet('MultiTokens').storage;
  const { valueTypeId } = entries.find(({ name }) => item.endsWith(`.${name}`)).storageType.value;
  return value && encoder.registry.findCodec(valueTypeId).tryDecode(toBytes(value));
}

describe.skipIf(lacksShared('the Efinity samples'))('the event lists of a real Efinity node', () => {
  it('give the storage values listed with them', async () => {
    const { steps } = JSON.parse(readFileSync(new URL('chains/samples/efinity-multitokens-events.json', SHARED)));
    expect(steps).toHaveLength(16);
    const chain = new MadeUpChain({ metadata: realMetadata('metadata/efinity-3000.scale'), specVersion: 3000 });
    for (const { events, storage } of steps) {
      chain.block();
      const block = chain.blocks.at(-1);
      // The samples have no bodies. Their events name three extrinsics.
      block.extrinsics.push(block.extrinsics[0], block.extrinsics[0]);
      block.storage.set(chain.encoder.storageKey('System.Events', []), events);
      // Attributes are withheld, so that only events can give them.
      for (const entry of storage.filter(({ item }) => !item.endsWith('Attributes')))
        block.storage.set(chain.encoder.storageKey(entry.item, keysOf(entry)), entry.value);
    }
    const index = await chain.index();
    const tables = await allTables(index);

    for (const [position, { storage }] of steps.entries()) {
      const state = stateAt(tables, position + 1);
      const rowsOf = (...start) =>
        state.filter((row) => row.startsWith(`${line(...start)} `)).map((row) => row.split(' '));
      for (const entry of storage) {
        const [keys, value] = [keysOf(entry), decode(chain, entry)];
        const check = (actual) => expect(actual, entry.name);
        if (entry.item.endsWith('.Collections'))
          check(state).toContain(
            line('collection', C, value.owner, null, value.policy.transfer.isFrozen, value.tokenCount),
          );
        if (entry.item.endsWith('.Tokens'))
          check(rowsOf('token', C, T).map((row) => row.slice(4).join(' '))).toEqual(
            value ? [line(value.supply, value.isFrozen)] : [],
          );
        if (entry.item.endsWith('.Attributes'))
          check(state).toContain(line('attribute', ...keys, toBytes(value.value).toString()));
        if (entry.item.endsWith('.CollectionAccounts'))
          check(rowsOf('holding', C).filter((row) => row[3] === keys[1])).toHaveLength(value?.accountCount ?? 0);
        if (!entry.item.endsWith('.TokenAccounts')) continue;
        const holding = value ? [line(value.balance, value.reservedBalance, value.isFrozen)] : [];
        check(rowsOf('holding', C, T, keys[0]).map((row) => row.slice(4).join(' '))).toEqual(holding);
        check(rowsOf('approval', C, T, keys[0]).map((row) => row.slice(4).join(' '))).toEqual(
          (value?.approvals ?? []).map(([operator, { amount, expiration }]) =>
            line(operator, amount, expiration.value),
          ),
        );
      }
    }
    // Where storage disagrees with the events there is a SNAPSHOT. There is none, so the events alone give the amounts.
    expect(await historyOf(index)).toEqual([
      line(C, T, 'MINT', null, ALICE, 1),
      line(C, T, 'MINT', null, BOB, 1),
      line(C, T, 'TRANSFER', ALICE, CHARLIE, 1),
      line(C, T, 'BURN', BOB, null, 1),
      line(C, T, 'TRANSFER', CHARLIE, ALICE, 1),
      line(C, T, 'BURN', ALICE, null, 1),
    ]);
    expect(stateAt(tables, steps.length)).toEqual([]);
    expect(await index.rows('SELECT id, max_supply, minting_policy, burned_count FROM plaza.collections')).toEqual([
      {
        id: 'MultiTokens-2133',
        max_supply: '255',
        minting_policy: { max_token_count: '255', max_token_supply: '5112', force_single_mint: false },
        burned_count: '1',
      },
    ]);
    expect(await index.rows(`SELECT id, info->'cap' AS cap FROM plaza.tokens`)).toEqual([
      { id: 'MultiTokens-2133-5000', cap: { type: 'Supply', value: '3' } },
    ]);
  });
});
