import type { Pallet } from '../chain/runtime/pallet.js';
import type { ChainState } from './chain-state.js';
import type { EntityName } from './index-views.js';
import type { Expected } from './rows.js';

/** The rows of one entity that one storage item proves. */
export interface Source {
  entity: EntityName;
  isSupplement?: boolean;
  rows(state: ChainState): AsyncIterable<Expected>;
}

/** All that one pallet's storage proves. The index must have no other rows of that pallet. */
export interface Description {
  pallet: Pallet;
  sources: Source[];
}

type Found = Expected | Iterable<Expected> | undefined;

/** Rows from each entry of a map. The lookups that one page's entries make travel together. */
export function fromMap<Keys, Value>(
  entity: EntityName,
  pallet: Pallet | undefined,
  item: string,
  describe: (keys: Keys, value: Value, state: ChainState) => Found | Promise<Found>,
): Source {
  return {
    entity,
    async *rows(state) {
      for await (const page of state.pages<Keys, Value>(pallet, item)) {
        const described = await Promise.all(page.map(async ({ keys, value }) => describe(keys, value, state)));
        for (const found of described) yield* listOf(found);
      }
    },
  };
}

/** Rows that no map lists, such as the native token's. */
export function fromValues(entity: EntityName, describe: (state: ChainState) => Found | Promise<Found>): Source {
  return {
    entity,
    async *rows(state) {
      yield* listOf(await describe(state));
    },
  };
}

/** For a source that must first read something whole, such as the list of treasuries. */
export function prepared(entity: EntityName, prepare: (state: ChainState) => Promise<Source>): Source {
  return {
    entity,
    async *rows(state) {
      const source = await prepare(state);
      yield* source.rows(state);
    },
  };
}

/** For fields that one pallet gives to the rows of another. */
export function supplement(source: Source): Source {
  return { ...source, isSupplement: true };
}

function listOf(found: Found): Iterable<Expected> {
  if (!found) return [];
  return Symbol.iterator in found ? found : [found];
}
