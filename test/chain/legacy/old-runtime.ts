// A Substrate 2.0 runtime with pallet-commodities. Type names are spelt as its macros leave them.
import { littleEndian } from '../../support/made-up-encoder.js';

const zeros = (count) => Buffer.alloc(count);
const byAccount = (value, empty) => ({ hasher: 'blake2_128_concat', key: 'T::AccountId', value, empty });
const id = 'CommodityId<T>';
const inner = 'Box<<T as Trait>::Call>';

export const EXTENSIONS = `CheckSpecVersion CheckTxVersion CheckGenesis CheckMortality CheckNonce CheckWeight
  ChargeTransactionPayment`.split(/\s+/);

export const CHAIN_TYPES = {
  types: { Address: 'AccountId', LookupSource: 'AccountId', CommodityInfo: { dob: 'Moment', dna: 'Vec<u8>' } },
};

/** `counterBytes` is the size of the reference counts in an account, which grew from 1 to 12. */
export const oldPallets = (counterBytes) => [
  {
    name: 'System',
    index: 0,
    storage: {
      Account: byAccount('AccountInfo<T::Index, T::AccountData>', zeros(68 + counterBytes)),
      Events: { value: 'Vec<EventRecord<T::Event, T::Hash>>', empty: [0] },
    },
    calls: { remark: { _remark: 'Vec<u8>' } },
    events: { ExtrinsicSuccess: ['DispatchInfo'], ExtrinsicFailed: ['DispatchError', 'DispatchInfo'], CodeUpdated: [] },
  },
  {
    name: 'Timestamp',
    index: 2,
    storage: { Now: { value: 'T::Moment', empty: zeros(8) } },
    calls: { set: { now: 'Compact<T::Moment>' } },
  },
  {
    name: 'Balances',
    index: 5,
    storage: { TotalIssuance: { value: 'T::Balance', empty: zeros(16) } },
    calls: { transfer: { dest: '<T::Lookup as StaticLookup>::Source', value: 'Compact<T::Balance>' } },
    events: { Transfer: ['AccountId', 'AccountId', 'Balance'] },
    constants: { ExistentialDeposit: ['T::Balance', littleEndian(500, 16)] },
  },
  { name: 'Sudo', index: 7, calls: { sudo: { call: inner } }, events: { Sudid: ['DispatchResult'] } },
  { name: 'Utility', index: 8, calls: { batch: { calls: 'Vec<<T as Trait>::Call>' } }, events: { BatchCompleted: [] } },
  {
    name: 'Collectibles',
    prefix: 'Commodity',
    index: 10,
    storage: {
      Total: { value: 'u128', empty: zeros(16) },
      Burned: { value: 'u128', empty: zeros(16) },
      TotalForAccount: byAccount('u64', zeros(8)),
      CommoditiesForAccount: byAccount('Vec<Commodity<T, I>>', [0]),
      AccountForCommodity: { hasher: 'identity', key: id, value: 'T::AccountId', empty: zeros(32) },
    },
    calls: {
      mint: { owner_account: 'T::AccountId', commodity_info: 'T::CommodityInfo' },
      burn: { commodity_id: id },
      transfer: { dest_account: 'T::AccountId', commodity_id: id },
    },
    events: {
      Burned: ['CommodityId'],
      Minted: ['CommodityId', 'AccountId'],
      Transferred: ['CommodityId', 'AccountId'],
    },
  },
  // It uses the commodities through their trait, so they emit nothing. No test defines Score.
  {
    name: 'Game',
    index: 11,
    calls: { play: {}, give: { to: 'T::AccountId' }, boast: { score: 'Score' } },
    events: { Scored: ['Score'] },
  },
  {
    name: 'Multisig',
    index: 12,
    calls: { as_multi: { threshold: 'u16', other_signatories: 'Vec<T::AccountId>', call: 'OpaqueCall' } },
    events: { MultisigExecuted: ['AccountId', 'DispatchResult'] },
  },
];
