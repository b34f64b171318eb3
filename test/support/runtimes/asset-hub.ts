// Kusama's Asset Hub: three instances of pallet-assets, pallet-uniques and pallet-nfts, and its runtime of 2022.
import { assetFees, ASSETS, chainConstants, CHECKS, FRAME, FRAME_2022 } from './frame.js';
import { NAMED_WEIGHT, palletNfts, UTILITY } from './frame.js';
import { amend, amendPallet, instanceOf } from './notation.js';

const COLLECTION = 'collection: u32';
const ITEM = 'collection: u32, item: u32';
const METADATA = 'struct { deposit: u128, data: Bytes, is_frozen: bool }';
const TEAM = 'issuer: Account, admin: Account, freezer: Account';
const EXTENSIONS = `CheckNonZeroSender ${CHECKS} ChargeAssetTxPayment`;

const UNIQUES = {
  index: 51,
  events: `
    Created { ${COLLECTION}, creator: Account, owner: Account }, ForceCreated { ${COLLECTION}, owner: Account },
    Destroyed | CollectionFrozen | CollectionThawed | ItemStatusChanged | CollectionMetadataCleared { ${COLLECTION} },
    OwnerChanged { ${COLLECTION}, new_owner: Account }, TeamChanged { ${COLLECTION}, ${TEAM} },
    CollectionMetadataSet { ${COLLECTION}, data: Bytes, is_frozen: bool },
    CollectionMaxSupplySet { ${COLLECTION}, max_supply: u32 },
    Issued | Burned { ${ITEM}, owner: Account }, Transferred { ${ITEM}, from: Account, to: Account },
    Frozen | Thawed | MetadataCleared | ItemPriceRemoved { ${ITEM} },
    ApprovedTransfer | ApprovalCancelled { ${ITEM}, owner: Account, delegate: Account },
    MetadataSet { ${ITEM}, data: Bytes, is_frozen: bool },
    AttributeSet { ${COLLECTION}, maybe_item: Option<u32>, key: Bytes, value: Bytes },
    AttributeCleared { ${COLLECTION}, maybe_item: Option<u32>, key: Bytes },
    ItemPriceSet { ${ITEM}, price: u128, whitelisted_buyer: Option<Account> },
    ItemBought { ${ITEM}, price: u128, seller: Account, buyer: Account }`,
  storage: {
    Class: `u32 -> struct {
      owner: Account, ${TEAM}, total_deposit: u128, free_holding: bool, items: u32, item_metadatas: u32,
      attributes: u32, is_frozen: bool }`,
    Asset: 'u32, u32 -> struct { owner: Account, approved: Option<Account>, is_frozen: bool, deposit: u128 }',
    Account: 'Account, u32, u32 -> ()',
    OwnershipAcceptance: 'Account -> u32',
    ClassMetadataOf: `u32 -> ${METADATA}`,
    InstanceMetadataOf: `u32, u32 -> ${METADATA}`,
    Attribute: 'u32, Option<u32>, Bytes -> (Bytes, u128)',
    ItemPriceOf: 'u32, u32 -> (u128, Option<Account>)',
    CollectionMaxSupply: 'u32 -> u32',
  },
};

const ASSETS_2023 = amendPallet(ASSETS, { events: '-Deposited | Withdrawn' });
/** A call names an asset by a compact number. */
const numbered = (index) => ({
  ...instanceOf(ASSETS_2023, index, { AssetId: 'u32' }),
  calls: ASSETS.calls.replaceAll('AssetId', 'Compact<u32>'),
});

const of2023 = amend(FRAME, chainConstants(2, 33_333_333n), {
  extensions: EXTENSIONS,
  types: {
    RuntimeHoldReason: 'enum { NftFractionalization(enum { Fractionalized }) = 54 }',
    AssetId: 'MultiLocation',
    MultiLocation: 'struct { parents: u8, interior: enum { Here, X1(Junction), X2(Junction, Junction) } }',
    Junction: `enum {
      Parachain(Compact<u32>), AccountKey20 { network: Option<NetworkId>, key: [u8; 20] } = 3, PalletInstance(u8),
      GeneralIndex(Compact<u128>), GlobalConsensus(NetworkId) = 9 }`,
    NetworkId: 'enum { Polkadot = 2, Kusama, Ethereum { chain_id: Compact<u64> } = 7 }',
  },
  pallets: {
    Timestamp: { index: 3 },
    AssetTxPayment: assetFees(13, 'MultiLocation'),
    Utility: { ...UTILITY, index: 40 },
    Assets: numbered(50),
    Uniques: UNIQUES,
    Nfts: palletNfts(52, 'u32', 'u32'),
    ForeignAssets: instanceOf(ASSETS_2023, 53),
    PoolAssets: instanceOf(ASSETS_2023, 55, { AssetId: 'u32' }),
  },
});

/** An asset was destroyed in one step, and had a flag where it now has a status. */
const ASSETS_2022 = amendPallet(numbered(50), {
  calls: '-refund_other',
  events: `
    Issued { asset_id: u32, owner: Account, total_supply: u128 },
    -AccountsDestroyed | DestructionStarted | AssetMinBalanceChanged | Touched | Blocked`,
  storage: {
    Asset: `u32 -> struct {
      owner: Account, ${TEAM}, supply: u128, deposit: u128, min_balance: u128, is_sufficient: bool, accounts: u32,
      sufficients: u32, approvals: u32, is_frozen: bool }`,
    Account: `u32, Account -> struct {
      balance: u128, is_frozen: bool, reason: enum { Consumer, Sufficient }, extra: () }`,
  },
});

const of2022 = amend(FRAME_2022, chainConstants(2, 3_333_333n), NAMED_WEIGHT, {
  extensions: EXTENSIONS,
  types: { AssetId: 'u32' },
  pallets: {
    Timestamp: { index: 3 },
    AssetTxPayment: assetFees(12, 'Option<u32>'),
    Assets: ASSETS_2022,
    Uniques: UNIQUES,
  },
});

export const ASSET_HUB = { 'asset-hub': of2023, 'asset-hub-2022': of2022 };
