import { TypeRegistry } from '@polkadot/types';
import type { MetadataV13 } from '@polkadot/types/interfaces';
import { getAliasTypes } from '@polkadot/types/interfaces/alias';
import type { RegistryTypes } from '@polkadot/types/types';
import type { Aliases, Definitions } from './chain-types.js';

const numbered = (count: number, entry: (n: number) => [string, string]): Record<string, string> =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => entry(i + 1)));

/** Definitions beneath the user's and above those of polkadot.js. */
const BUILT_IN: Definitions = {
  // The defaults of polkadot.js follow the newest Substrate. These changed only after V14 came.
  Weight: 'u64',
  DispatchErrorModule: 'DispatchErrorModuleU8',

  // pallet-commodities leaves only CommodityInfo to the runtime.
  CommodityId: 'Hash',
  Commodity: '(CommodityId, CommodityInfo)',

  // polkadot.js has code for these instead of definitions.
  GenericAccountIndex: 'u32',
  GenericConsensusEngineId: '[u8; 4]',
  GenericEthereumAccountId: '[u8; 20]',
  GenericEthereumLookupSource: '[u8; 20]',
  GenericAccountId: 'GenericAccountId32',
  GenericAccountId33: '[u8; 33]',
  GenericAddress: 'GenericMultiAddress',
  GenericVote: 'u8',
  StorageKey: 'Bytes',
  OptionBool: { _enum: ['None', 'True', 'False'] },
  GenericMultiAddress: {
    _enum: {
      Id: 'AccountId',
      Index: 'Compact<AccountIndex>',
      Raw: 'Bytes',
      Address32: '[u8; 32]',
      Address20: '[u8; 20]',
    },
  },
  GenericExtrinsicEra: { _enum: { Immortal: 'Null', ...numbered(255, (n) => [`Mortal${n}`, 'u8']) } },
  Data: {
    _enum: {
      None: 'Null',
      ...numbered(33, (n) => [`Raw${n - 1}`, `[u8; ${n - 1}]`]),
      Raw0: 'Null',
      ...Object.fromEntries(['BlakeTwo256', 'Sha256', 'Keccak256', 'ShaThree256'].map((name) => [name, 'H256'])),
    },
  },
};

/** Every layout that System.Account has had. Each has another size. */
const ACCOUNT_LAYOUTS = [
  'AccountInfoWithRefCountU8',
  'AccountInfoWithRefCount',
  'AccountInfoWithDualRefCount',
  'AccountInfoWithTripleRefCount',
];

/** The pallets that have an origin of their own, and its type. */
const ORIGINS: Record<string, string> = {
  System: 'SystemOrigin',
  Council: 'CollectiveOrigin',
  TechnicalCommittee: 'CollectiveOrigin',
};

/** The definitions of polkadot.js, then Plaza's, then the user's. */
export function registryOf(metadata: MetadataV13, version: number, given: Definitions): TypeRegistry {
  const registry = new TypeRegistry();
  for (const [name, definition] of Object.entries({ ...BUILT_IN, ...origins(metadata, version), ...given })) {
    // YAML reads an unquoted Null as nothing.
    const text = JSON.stringify(definition, (_, value: unknown) => value ?? 'Null');
    // A type defined as itself would be refused here, even if nothing needs it.
    const isItself = definition === name;
    registry.register({ [name]: isItself ? `(${name})` : (JSON.parse(text) as unknown) } as RegistryTypes);
  }
  const layout = accountLayout(metadata, registry);
  if (layout) registry.register({ AccountInfo: layout });
  return registry;
}

/** A name in the metadata of one pallet, with that pallet's aliases applied. */
export function aliasing(registry: TypeRegistry, given: Aliases, pallet: string): (type: string) => string {
  const key = pallet.replace(/^[A-Z]+$|^[A-Z]/, (start) => start.toLowerCase());
  const own = Object.entries(given).find(([name]) => name.toLowerCase() === pallet.toLowerCase())?.[1];
  const aliases = new Map(Object.entries({ ...getAliasTypes(registry, key), ...own }));
  return (type) => type.replace(/\w+(?![\w<])/g, (name) => aliases.get(name) ?? name);
}

/** The size of an empty account, which the metadata gives, tells the standard layouts apart. */
function accountLayout({ modules }: MetadataV13, registry: TypeRegistry): string | undefined {
  const chosen = registry.getDefinition('AccountInfo') ?? '';
  if (!chosen.startsWith('AccountInfoWith')) return undefined;
  const items = modules.find(({ name }) => name.eq('System'))?.storage.unwrapOr(undefined)?.items;
  const size = items?.find(({ name }) => name.eq('Account'))?.fallback.length;
  return [chosen, ...ACCOUNT_LAYOUTS].find((layout) => sizeOf(registry, layout) === size);
}

function sizeOf(registry: TypeRegistry, type: string): number | undefined {
  try {
    return registry.createType(type).encodedLength;
  } catch {
    // A part has no valid definition. Reading an account will say which.
    return undefined;
  }
}

/** From V12 an origin has its pallet's index. Before, only the pallets that have one are counted. */
function origins({ modules }: MetadataV13, version: number): Definitions {
  const variants: [string, string][] = [];
  for (const { name: text, index } of modules) {
    const name = text.toString();
    const position = version >= 12 ? index.toNumber() : variants.length;
    if (ORIGINS[name]) variants[position] = [name === 'System' ? 'system' : name, ORIGINS[name]];
  }
  const filled = Array.from(variants, (variant: [string, string] | undefined, i) => variant ?? [`Origin${i}`, 'Null']);
  return { OriginCaller: { _enum: Object.fromEntries(filled) as object } };
}
