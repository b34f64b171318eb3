import type { Definitions } from './chain-types.js';

const numbered = (count: number, entry: (n: number) => [string, string]): Record<string, string> =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => entry(i + 1)));

/** Definitions beneath the user's and above those of polkadot.js. */
export const BUILT_IN: Definitions = {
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
export const ACCOUNT_LAYOUTS = [
  'AccountInfoWithRefCountU8',
  'AccountInfoWithRefCount',
  'AccountInfoWithDualRefCount',
  'AccountInfoWithTripleRefCount',
];

/** The pallets that have an origin of their own, and its type. */
export const ORIGINS: Record<string, string> = {
  System: 'SystemOrigin',
  Council: 'CollectiveOrigin',
  TechnicalCommittee: 'CollectiveOrigin',
};
