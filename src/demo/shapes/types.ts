import type { ExtensionShape } from './pallet-shape.js';

const MORTAL_ERAS = Array.from({ length: 255 }, (_, index) => `Mortal${index + 1}(u8)`).join();

export const TYPES: Record<string, string> = {
  'sp_core::crypto::AccountId32': 'struct([u8; 32])',
  'primitive_types::H256': 'struct([u8; 32])',
  'sp_runtime::multiaddress::MultiAddress': `enum {
    Id(AccountId32), Index(Compact<u16>), Raw(Bytes), Address32([u8; 32]), Address20([u8; 20]) }`,
  'sp_runtime::MultiSignature': 'enum { Ed25519([u8; 64]), Sr25519([u8; 64]), Ecdsa([u8; 65]) }',
  'sp_runtime::generic::era::Era': `enum { Immortal, ${MORTAL_ERAS} }`,
  'sp_runtime::DispatchError': 'enum { Other, CannotLookup, BadOrigin, Module(ModuleError), Token(TokenError) = 7 }',
  'sp_runtime::ModuleError': 'struct { index: u8, error: [u8; 4] }',
  'sp_runtime::TokenError': 'enum { FundsUnavailable, BelowMinimum = 2, UnknownAsset = 4, Frozen }',
  'sp_arithmetic::per_things::Percent': 'struct(u8)',
  'sp_arithmetic::per_things::Perbill': 'struct(u32)',
  Bytes: 'Vec<u8>',

  'frame_system::EventRecord': 'struct { phase: Phase, event: RuntimeEvent, topics: Vec<H256> }',
  'frame_system::Phase': 'enum { ApplyExtrinsic(u32), Finalization, Initialization }',
  'frame_system::DispatchEventInfo': `struct {
    weight: Weight, class: enum { Normal, Operational, Mandatory }, pays_fee: enum { Yes, No } }`,
  Weight: 'struct { ref_time: Compact<u64>, proof_size: Compact<u64> }',
  'kreivo_runtime::OriginCaller': `enum {
    system(enum { Root, Signed(AccountId32), None }),
    Communities(struct { community_id: u16, subset: Option<enum { Member(u32), Members { count: u32 } }> }) = 71 }`,
  'kreivo_runtime::RuntimeHoldReason': 'enum { Payments(enum { TransferPayment }) = 60 }',
  'frame_support::traits::preimages::Bounded': `enum {
    Legacy { hash: H256 }, Inline(Bytes), Lookup { hash: H256, len: u32 } }`,

  'virto_common::multilocation_asset_id::FungibleAssetLocation': `enum {
    Here(u32), Sibling(struct { id: u16, pallet: u8, index: u32 }) }`,
  AssetId: 'FungibleAssetLocation',

  'fc_pallet_listings::types::InventoryId': 'struct(u16, u32)',
  ItemPrice: 'struct { asset: AssetId, amount: u128 }',
  ListingId: '((u16, u32), u64)',
  OrderItem: `struct {
    id: ListingId, seller: AccountId32, beneficiary: Option<AccountId32>, payment_id: Option<u64>,
    delivery: Option<enum { Cancelled, Delivered }> }`,
  'pallet_nfts::types::AttributeNamespace': 'enum { Pallet, CollectionOwner, ItemOwner, Account(AccountId32) }',

  DecisionMethod: 'enum { Membership, NativeToken, CommunityAsset(AssetId, u128), Rank }',
  Vote: 'enum { AssetBalance(bool, AssetId, u128), NativeBalance(bool, u128), Standard(bool) }',
  'fc_pallet_communities::types::Tally': 'struct { ayes: u32, nays: u32, bare_ayes: u32 }',
  'pallet_referenda::types::Curve': 'enum { LinearDecreasing { length: Perbill, floor: Perbill, ceil: Perbill } }',
  'pallet_referenda::types::TrackDetails': `struct {
    name: [u8; 25], max_deciding: u32, decision_deposit: u128, prepare_period: u32, decision_period: u32,
    confirm_period: u32, min_enactment_period: u32, min_approval: Curve, min_support: Curve }`,
  DispatchTime: 'enum { At(u32), After(u32) }',
  Deposit: 'struct { who: AccountId32, amount: u128 }',
};

export const EXTENSIONS: ExtensionShape[] = [
  ['CheckNonZeroSender', '()', '()'],
  ['CheckSpecVersion', '()', 'u32'],
  ['CheckTxVersion', '()', 'u32'],
  ['CheckGenesis', '()', 'H256'],
  ['CheckMortality', 'struct(Era)', 'H256'],
  ['CheckNonce', 'struct(Compact<u32>)', '()'],
  ['CheckWeight', '()', '()'],
  ['ChargeAssetTxPayment', 'struct { tip: Compact<u128>, asset_id: Option<AssetId> }', '()'],
];
