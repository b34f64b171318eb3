import { SS58_PREFIX } from './constants.js';
import { blake2Keys, type PalletShape } from './pallet-shape.js';

export const SYSTEM_PALLETS: PalletShape[] = [
  {
    name: 'System',
    index: 0,
    calls: 'remark_with_event { remark: Bytes }',
    events: `
      ExtrinsicSuccess { dispatch_info: DispatchEventInfo },
      ExtrinsicFailed { dispatch_error: DispatchError, dispatch_info: DispatchEventInfo },
      NewAccount { account: AccountId32 },
      Remarked { sender: AccountId32, hash: H256 }`,
    storage: {
      Account: {
        keys: blake2Keys('AccountId32'),
        value: `struct {
          nonce: u32, consumers: u32, providers: u32, sufficients: u32,
          data: struct { free: u128, reserved: u128, frozen: u128, flags: u128 } }`,
        zeroByDefault: true,
      },
      Number: { value: 'u32', zeroByDefault: true },
      Events: { value: 'Vec<EventRecord>', zeroByDefault: true },
    },
    constants: { SS58Prefix: ['u16', SS58_PREFIX] },
  },
  {
    name: 'Timestamp',
    index: 2,
    calls: 'set { now: Compact<u64> }',
    storage: { Now: { value: 'u64', zeroByDefault: true } },
  },
  {
    name: 'Utility',
    index: 43,
    calls: 'batch_all { calls: Vec<RuntimeCall> }',
    events: 'BatchCompleted, ItemCompleted',
  },
  {
    name: 'Scheduler',
    index: 45,
    events: `
      Scheduled { when: u32, index: u32 },
      Canceled { when: u32, index: u32 },
      Dispatched { task: (u32, u32), id: Option<[u8; 32]>, result: Result<(), DispatchError> }`,
    errors: 'NotFound',
    storage: {
      Agenda: {
        keys: [['Twox64Concat', 'u32']],
        value: `Vec<Option<struct {
          maybe_id: Option<[u8; 32]>, priority: u8, call: Bounded, maybe_periodic: Option<(u32, u32)>,
          origin: OriginCaller }>>`,
        zeroByDefault: true,
      },
      Lookup: { keys: [['Twox64Concat', '[u8; 32]']], value: '(u32, u32)' },
    },
  },
  {
    name: 'Preimage',
    index: 46,
    calls: 'note_preimage { bytes: Bytes }',
    events: 'Noted { hash: H256 }, Requested { hash: H256 }',
    errors: 'AlreadyNoted, NotNoted',
    storage: {
      RequestStatusFor: {
        keys: [['Identity', 'H256']],
        value: `enum {
          Unrequested { ticket: (AccountId32, u128), len: u32 },
          Requested { maybe_ticket: Option<(AccountId32, u128)>, count: u32, maybe_len: Option<u32> } }`,
      },
      PreimageFor: { keys: [['Identity', '(H256, u32)']], value: 'Bytes' },
    },
  },
];
