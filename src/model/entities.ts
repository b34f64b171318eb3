// Generated from schema.graphql by `npm run generate`.
import type { EntityType, Json } from './entity-type.js';

export type Clock = 'LOCAL' | 'RELAY';
export type DecisionMethod = 'MEMBERSHIP' | 'RANK' | 'NATIVE_TOKEN' | 'COMMUNITY_ASSET';
export type CommunityStatus = 'AWAITING' | 'ACTIVE' | 'FROZEN' | 'BLOCKED' | 'GONE';
export type MembershipChangeKind = 'JOINED' | 'PROMOTED' | 'DEMOTED' | 'TRANSFERRED' | 'LEFT' | 'SNAPSHOT';
export type Direction = 'IN' | 'OUT';
export type MovementKind = 'TRANSFER' | 'PAYMENT' | 'CREDIT' | 'DEBIT' | 'OPENING' | 'UNREPORTED';
export type ProposalStatus =
  'SUBMITTED' | 'DECIDING' | 'CONFIRMING' | 'APPROVED' | 'REJECTED' | 'TIMED_OUT' | 'CANCELLED' | 'KILLED' | 'GONE';
export type EnactmentStatus = 'SCHEDULED' | 'SUCCEEDED' | 'FAILED' | 'NOT_RUN';
export type DepositKind = 'SUBMISSION' | 'DECISION';
export type DepositStatus = 'HELD' | 'REFUNDED' | 'SLASHED' | 'GONE';
export type VoteStatus = 'ACTIVE' | 'REPLACED' | 'REMOVED' | 'GONE';
export type PaymentStatus =
  | 'REQUESTED'
  | 'CREATED'
  | 'REFUND_REQUESTED'
  | 'DISPUTED'
  | 'RELEASED'
  | 'COMPLETED'
  | 'RESOLVED'
  | 'FINISHED'
  | 'CANCELLED'
  | 'REFUNDED'
  | 'SUPERSEDED'
  | 'GONE';
export type PaymentParty = 'SENDER' | 'BENEFICIARY';
export type RefundStatus = 'PENDING' | 'EXECUTED' | 'FAILED' | 'DISPUTED' | 'CLOSED';
export type AssetStatus = 'LIVE' | 'FROZEN' | 'DESTROYING' | 'DESTROYED' | 'ABSENT';
export type BalanceStatus = 'LIQUID' | 'FROZEN' | 'BLOCKED';
export type Gender = 'MALE' | 'FEMALE';
export type AttributeNamespace = 'PALLET' | 'COLLECTION_OWNER' | 'ITEM_OWNER' | 'ACCOUNT';
export type OwnershipChangeKind = 'MINT' | 'TRANSFER' | 'SALE' | 'BURN' | 'SNAPSHOT';
export type OrderStatus = 'CART' | 'CHECKOUT' | 'CANCELLED' | 'IN_PROGRESS' | 'COMPLETED' | 'GONE';
export type Delivery = 'DELIVERED' | 'CANCELLED';

export interface Account {
  id: string;
  address: string;
  treasuryOfId?: string | null;
}
export const Account: EntityType<Account> = { name: 'Account', accountFields: [] };

export interface Activity {
  id: string;
  pallet: string;
  name: string;
  fields: Json;
  known: boolean;
  accounts: string[];
  communityId?: string | null;
  extrinsicIndex?: number | null;
  call?: string | null;
  actorId?: string | null;
  blockNumber: number;
  timestamp: Date;
}
export const Activity: EntityType<Activity> = { name: 'Activity', accountFields: ['actorId'] };

export interface Runtime {
  id: string;
  specName: string;
  specVersion?: number | null;
  firstBlock?: number | null;
  lastBlock?: number | null;
  paymentsClock?: Clock | null;
  referendaClock?: Clock | null;
  newestChecked?: number | null;
  unmappedEvents: string[];
}
export const Runtime: EntityType<Runtime> = { name: 'Runtime', accountFields: [] };

export interface Community {
  id: string;
  name?: string | null;
  description?: string | null;
  urls: string[];
  status: CommunityStatus;
  treasuryId: string;
  adminId?: string | null;
  adminOrigin?: Json | null;
  decisionMethod: DecisionMethod;
  votingAssetId?: string | null;
  minimumVote?: bigint | null;
  governanceTokenId?: string | null;
  track?: Json | null;
  transferPolicy?: Json | null;
  deposit?: bigint | null;
  memberCount: number;
  createdBlock?: number | null;
  createdAt?: Date | null;
}
export const Community: EntityType<Community> = { name: 'Community', accountFields: ['treasuryId', 'adminId'] };

export interface CommunityLocation {
  id: string;
  communityId: string;
  cell: bigint;
  h3?: string | null;
  latitude?: number | null;
  longitude?: number | null;
}
export const CommunityLocation: EntityType<CommunityLocation> = { name: 'CommunityLocation', accountFields: [] };

export interface Membership {
  id: string;
  localId: string;
  communityId: string;
  accountId: string;
  tokenId?: string | null;
  rank: number;
  active: boolean;
  startedBlock?: number | null;
  endedBlock?: number | null;
}
export const Membership: EntityType<Membership> = { name: 'Membership', accountFields: ['accountId'] };

export interface MembershipChange {
  id: string;
  membershipId: string;
  communityId: string;
  kind: MembershipChangeKind;
  accountId: string;
  previousAccountId?: string | null;
  rank: number;
  previousRank?: number | null;
  blockNumber: number;
  timestamp: Date;
}
export const MembershipChange: EntityType<MembershipChange> = {
  name: 'MembershipChange',
  accountFields: ['accountId', 'previousAccountId'],
};

export interface TreasuryMovement {
  id: string;
  communityId: string;
  assetId: string;
  direction: Direction;
  kind: MovementKind;
  amount: bigint;
  counterpartyId?: string | null;
  paymentId?: string | null;
  blockNumber: number;
  timestamp: Date;
}
export const TreasuryMovement: EntityType<TreasuryMovement> = {
  name: 'TreasuryMovement',
  accountFields: ['counterpartyId'],
};

export interface Proposal {
  id: string;
  localId: string;
  index?: number | null;
  status: ProposalStatus;
  communityId?: string | null;
  proposerId?: string | null;
  origin?: Json | null;
  callName?: string | null;
  callArguments?: Json | null;
  callData?: string | null;
  callHash?: string | null;
  metadataHash?: string | null;
  metadata?: string | null;
  metadataRaw?: string | null;
  ayes?: bigint | null;
  nays?: bigint | null;
  bareAyes?: bigint | null;
  latestTallyId?: string | null;
  queued: boolean;
  submittedBlock?: number | null;
  submittedAt?: Date | null;
  clock?: Clock | null;
  decidingSince?: number | null;
  confirmingUntil?: number | null;
  endedBlock?: number | null;
  endedAt?: Date | null;
  enactment?: EnactmentStatus | null;
  enactmentTask?: string | null;
  enactedBlock?: number | null;
  enactmentError?: string | null;
}
export const Proposal: EntityType<Proposal> = { name: 'Proposal', accountFields: ['proposerId'] };

export interface ProposalStage {
  id: string;
  proposalId: string;
  status: ProposalStatus;
  blockNumber: number;
  timestamp: Date;
}
export const ProposalStage: EntityType<ProposalStage> = { name: 'ProposalStage', accountFields: [] };

export interface ProposalDeposit {
  id: string;
  proposalId: string;
  kind: DepositKind;
  accountId: string;
  amount: bigint;
  status: DepositStatus;
}
export const ProposalDeposit: EntityType<ProposalDeposit> = { name: 'ProposalDeposit', accountFields: ['accountId'] };

export interface TallySnapshot {
  id: string;
  proposalId: string;
  status: ProposalStatus;
  ayes: bigint;
  nays: bigint;
  bareAyes: bigint;
  electorate: bigint;
  approval: number;
  support: number;
  elapsed?: number | null;
  approvalThreshold?: number | null;
  supportThreshold?: number | null;
  passing?: boolean | null;
  blockNumber: number;
  timestamp: Date;
}
export const TallySnapshot: EntityType<TallySnapshot> = { name: 'TallySnapshot', accountFields: [] };

export interface Vote {
  id: string;
  proposalId: string;
  membershipId?: string | null;
  membershipLocalId?: string | null;
  slot: string;
  voterId: string;
  aye: boolean;
  amount?: bigint | null;
  assetId?: string | null;
  weight?: bigint | null;
  active: boolean;
  status: VoteStatus;
  blockNumber?: number | null;
  timestamp?: Date | null;
  endedBlock?: number | null;
}
export const Vote: EntityType<Vote> = { name: 'Vote', accountFields: ['voterId'] };

export interface Payment {
  id: string;
  localId?: string | null;
  senderId: string;
  beneficiaryId: string;
  senderCommunityId?: string | null;
  beneficiaryCommunityId?: string | null;
  assetId: string;
  amount: bigint;
  incentive: bigint;
  status: PaymentStatus;
  direct?: boolean | null;
  remark?: string | null;
  remarkRaw?: string | null;
  payouts?: number | null;
  resolverId?: string | null;
  disputeWinner?: PaymentParty | null;
  disputeWinnerPercent?: number | null;
  senderShare?: bigint | null;
  beneficiaryShare?: bigint | null;
  createdBlock?: number | null;
  createdAt?: Date | null;
  goneBlock?: number | null;
}
export const Payment: EntityType<Payment> = {
  name: 'Payment',
  accountFields: ['senderId', 'beneficiaryId', 'resolverId'],
};

export interface PaymentFee {
  id: string;
  paymentId: string;
  payer: PaymentParty;
  recipientId: string;
  amount: bigint;
  chargedInDisputes: boolean;
  paid?: bigint | null;
}
export const PaymentFee: EntityType<PaymentFee> = { name: 'PaymentFee', accountFields: ['recipientId'] };

export interface PaymentChange {
  id: string;
  paymentId: string;
  status: PaymentStatus;
  previousStatus?: PaymentStatus | null;
  actorId?: string | null;
  blockNumber: number;
  timestamp: Date;
}
export const PaymentChange: EntityType<PaymentChange> = { name: 'PaymentChange', accountFields: ['actorId'] };

export interface RefundSchedule {
  id: string;
  paymentId: string;
  status: RefundStatus;
  requestedBlock?: number | null;
  requestedAt?: Date | null;
  dueBlock: number;
  clock: Clock;
  settledBlock?: number | null;
  settledAt?: Date | null;
  lag?: number | null;
  error?: string | null;
  task?: string | null;
}
export const RefundSchedule: EntityType<RefundSchedule> = { name: 'RefundSchedule', accountFields: [] };

export interface Asset {
  id: string;
  pallet: string;
  localId: string;
  name?: string | null;
  symbol?: string | null;
  decimals?: number | null;
  supply: bigint;
  minimumBalance?: bigint | null;
  sufficient?: boolean | null;
  ownerId?: string | null;
  issuerId?: string | null;
  adminId?: string | null;
  freezerId?: string | null;
  economicTokenOfId?: string | null;
  status: AssetStatus;
  destroyed: boolean;
}
export const Asset: EntityType<Asset> = {
  name: 'Asset',
  accountFields: ['ownerId', 'issuerId', 'adminId', 'freezerId'],
};

export interface Balance {
  id: string;
  assetId: string;
  accountId: string;
  free: bigint;
  held: bigint;
  frozen: bigint;
  status: BalanceStatus;
  communityId?: string | null;
  received?: bigint | null;
  spent?: bigint | null;
}
export const Balance: EntityType<Balance> = { name: 'Balance', accountFields: ['accountId'] };

export interface Transfer {
  id: string;
  assetId: string;
  fromId: string;
  toId: string;
  amount: bigint;
  blockNumber: number;
  timestamp: Date;
}
export const Transfer: EntityType<Transfer> = { name: 'Transfer', accountFields: ['fromId', 'toId'] };

export interface Collection {
  id: string;
  pallet: string;
  localId?: string | null;
  ownerId?: string | null;
  issuerId?: string | null;
  adminId?: string | null;
  freezerId?: string | null;
  communityId?: string | null;
  metadata?: string | null;
  metadataRaw?: string | null;
  maxSupply?: bigint | null;
  config?: Json | null;
  mintingPolicy?: Json | null;
  mintingPolicyMutable?: boolean | null;
  assetId?: string | null;
  pendingOwnerId?: string | null;
  frozen: boolean;
  tokenCount: bigint;
  burnedCount: bigint;
  archived?: boolean | null;
  destroyed: boolean;
}
export const Collection: EntityType<Collection> = {
  name: 'Collection',
  accountFields: ['ownerId', 'issuerId', 'adminId', 'freezerId', 'pendingOwnerId'],
};

export interface Token {
  id: string;
  collectionId: string;
  localId: string;
  ownerId?: string | null;
  supply: bigint;
  info?: Json | null;
  dna?: string | null;
  gender?: Gender | null;
  price?: bigint | null;
  priceAssetId?: string | null;
  reservedBuyerId?: string | null;
  metadata?: string | null;
  metadataRaw?: string | null;
  locked: boolean;
  burned: boolean;
  stockOfId?: string | null;
  retiringFromId?: string | null;
  mintedBlock?: number | null;
  burnedBlock?: number | null;
}
export const Token: EntityType<Token> = { name: 'Token', accountFields: ['ownerId', 'reservedBuyerId'] };

export interface Holding {
  id: string;
  tokenId: string;
  collectionId: string;
  accountId: string;
  free: bigint;
  reserved: bigint;
  frozen: boolean;
}
export const Holding: EntityType<Holding> = { name: 'Holding', accountFields: ['accountId'] };

export interface Approval {
  id: string;
  pallet: string;
  ownerId: string;
  operatorId: string;
  collectionId?: string | null;
  tokenId?: string | null;
  amount?: bigint | null;
  expiration?: number | null;
}
export const Approval: EntityType<Approval> = { name: 'Approval', accountFields: ['ownerId', 'operatorId'] };

export interface Attribute {
  id: string;
  collectionId: string;
  tokenId?: string | null;
  subject: string;
  namespace: AttributeNamespace;
  accountId?: string | null;
  key?: string | null;
  keyRaw: string;
  value?: string | null;
  valueRaw: string;
}
export const Attribute: EntityType<Attribute> = { name: 'Attribute', accountFields: ['accountId'] };

export interface OwnershipChange {
  id: string;
  tokenId: string;
  kind: OwnershipChangeKind;
  fromId?: string | null;
  toId?: string | null;
  amount: bigint;
  price?: bigint | null;
  priceAssetId?: string | null;
  paymentId?: string | null;
  blockNumber: number;
  timestamp: Date;
}
export const OwnershipChange: EntityType<OwnershipChange> = {
  name: 'OwnershipChange',
  accountFields: ['fromId', 'toId'],
};

export interface Listing {
  id: string;
  tokenId: string;
  inventoryId: string;
  communityId?: string | null;
  name?: string | null;
  creatorId?: string | null;
  price?: bigint | null;
  priceAssetId?: string | null;
  notForResale: boolean;
  active: boolean;
}
export const Listing: EntityType<Listing> = { name: 'Listing', accountFields: ['creatorId'] };

export interface Order {
  id: string;
  localId: string;
  ownerId: string;
  status: OrderStatus;
  createdBlock?: number | null;
  createdAt?: Date | null;
}
export const Order: EntityType<Order> = { name: 'Order', accountFields: ['ownerId'] };

export interface OrderItem {
  id: string;
  orderId: string;
  tokenId?: string | null;
  listingId?: string | null;
  sellerId: string;
  beneficiaryId?: string | null;
  paymentId?: string | null;
  delivery?: Delivery | null;
}
export const OrderItem: EntityType<OrderItem> = { name: 'OrderItem', accountFields: ['sellerId', 'beneficiaryId'] };
