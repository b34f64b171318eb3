import { COMMUNITIES_PALLET_ID, SUBMISSION_DEPOSIT, UNDECIDING_TIMEOUT } from './constants.js';
import { blake2Keys, type PalletShape } from './pallet-shape.js';

const INDEX = '{ index: u32 }';
const DEPOSIT = '{ index: u32, who: AccountId32, amount: u128 }';
const RESULT = '{ index: u32, tally: Tally }';
const CLOSED = '(u32, Option<Deposit>, Option<Deposit>)';

export const GOVERNANCE_PALLETS: PalletShape[] = [
  {
    name: 'Communities',
    index: 71,
    calls: `
      add_member { who: MultiAddress },
      remove_member { who: MultiAddress, membership_id: u32 },
      promote { membership_id: u32 },
      demote { membership_id: u32 },
      vote { membership_id: u32, poll_index: Compact<u32>, vote: Vote },
      remove_vote { membership_id: u32, poll_index: Compact<u32> },
      unlock { poll_index: Compact<u32> },
      dispatch_as_account { call: RuntimeCall }`,
    events: `
      DecisionMethodSet { id: u16 },
      MemberAdded { who: AccountId32, membership_id: u32 },
      MemberRemoved { who: AccountId32, membership_id: u32 },
      MembershipRankUpdated { membership_id: u32, rank: u8 },
      VoteCasted { who: AccountId32, poll_index: u32, vote: Vote },
      VoteRemoved { who: AccountId32, poll_index: u32 }`,
    errors: `
      CommunityAlreadyExists, CommunityAtCapacity, NotAMember, NotOngoing, AlreadyOngoing, NoVoteCasted,
      NoLocksInPlace`,
    storage: {
      Info: { keys: blake2Keys('u16'), value: 'struct { state: enum { Active, Blocked } }' },
      CommunityIdFor: { keys: blake2Keys('OriginCaller'), value: 'u16' },
      CommunityDecisionMethod: { keys: blake2Keys('u16'), value: 'DecisionMethod', zeroByDefault: true },
      CommunityVotes: { keys: blake2Keys('u32', 'u32'), value: '(Vote, AccountId32)' },
      CommunityVoteLocks: { keys: blake2Keys('AccountId32', 'u32'), value: 'Vote' },
    },
    constants: { PalletId: ['struct([u8; 8])', COMMUNITIES_PALLET_ID] },
  },
  {
    name: 'CommunityTracks',
    index: 72,
    events: 'Created { id: u16 }',
    storage: {
      TracksIds: { value: 'Vec<u16>', zeroByDefault: true },
      OriginToTrackId: { keys: blake2Keys('OriginCaller'), value: 'u16' },
      Tracks: { keys: blake2Keys('u16'), value: 'TrackDetails' },
    },
  },
  {
    name: 'CommunityReferenda',
    index: 73,
    calls: `
      submit { proposal_origin: OriginCaller, proposal: Bounded, enactment_moment: DispatchTime },
      place_decision_deposit ${INDEX}, refund_decision_deposit ${INDEX}, nudge_referendum ${INDEX},
      one_fewer_deciding { track: u16 },
      refund_submission_deposit ${INDEX},
      set_metadata { index: u32, maybe_hash: Option<H256> }`,
    events: `
      Submitted { index: u32, track: u16, proposal: Bounded },
      DecisionDepositPlaced ${DEPOSIT}, DecisionDepositRefunded ${DEPOSIT},
      DecisionStarted { index: u32, track: u16, proposal: Bounded, tally: Tally },
      ConfirmStarted ${INDEX}, ConfirmAborted ${INDEX}, Confirmed ${RESULT}, Rejected ${RESULT}, TimedOut ${RESULT},
      SubmissionDepositRefunded ${DEPOSIT},
      MetadataSet { index: u32, hash: H256 }`,
    errors: 'NotOngoing, HasDeposit, NoTrack, Unfinished, NoPermission, NoDeposit, BadStatus',
    storage: {
      ReferendumCount: { value: 'u32', zeroByDefault: true },
      ReferendumInfoFor: {
        keys: blake2Keys('u32'),
        value: `enum {
          Ongoing(struct {
            track: u16, origin: OriginCaller, proposal: Bounded, enactment: DispatchTime, submitted: u32,
            submission_deposit: Deposit, decision_deposit: Option<Deposit>,
            deciding: Option<struct { since: u32, confirming: Option<u32> }>,
            tally: Tally, in_queue: bool, alarm: Option<(u32, (u32, u32))> }),
          Approved${CLOSED}, Rejected${CLOSED}, Cancelled${CLOSED}, TimedOut${CLOSED}, Killed(u32) }`,
      },
      DecidingCount: { keys: [['Twox64Concat', 'u16']], value: 'u32', zeroByDefault: true },
      MetadataOf: { keys: blake2Keys('u32'), value: 'H256' },
    },
    constants: {
      SubmissionDeposit: ['u128', SUBMISSION_DEPOSIT],
      UndecidingTimeout: ['u32', UNDECIDING_TIMEOUT],
    },
  },
  {
    name: 'CommunitiesManager',
    index: 75,
    calls: `
      register {
        community_id: u16, name: Bytes, first_admin: MultiAddress, maybe_decision_method: Option<DecisionMethod>,
        maybe_track_info: Option<TrackDetails> },
      create_memberships {
        amount: u16, starting_at: u32, price: Compact<u128>,
        tank_config: struct { capacity: Option<Weight>, periodicity: Option<u32> }, maybe_expiration: Option<u32> }`,
    events: 'CommunityRegistered { id: u16 }, MembershipsCreated { starting_at: u32, amount: u32 }',
  },
];
