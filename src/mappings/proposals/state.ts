import { u32 } from '@polkadot-api/substrate-bindings';
import { hashOf } from '../../chain/accounts.js';
import type { Block } from '../../chain/block.js';
import { boundedCallBytes, preimage } from '../../chain/preimages.js';
import type { BoundedCall } from '../../chain/preimages.js';
import type { Storage } from '../../chain/storage.js';
import { decodeStoredCall } from '../../chain/stored-call.js';
import { toHex, toText } from '../../chain/values.js';
import type { Hex, Variant } from '../../chain/values.js';
import type { Proposal } from '../../model/entities.js';
import { trackRef } from '../communities/tracks.js';
import { canUseRelayClock, CLOCK_STORAGE, palletClock, readClockEvidence } from '../engine/clock.js';
import { enumName } from '../engine/columns.js';
import { PREIMAGE_STORAGE } from '../engine/preimages.js';
import { readTaskMoment } from '../engine/scheduler.js';
import type { Scope } from '../engine/scope.js';
import { toJson } from '../engine/columns.js';
import {
  account,
  anyEnum,
  boolean,
  bytes,
  integer,
  oneOf,
  optional,
  smallInteger,
  struct,
  withVariants,
} from '../engine/shapes.js';
import { ifPresent, map, required } from '../engine/storage-shapes.js';
import type { StorageNeed } from '../engine/storage-shapes.js';
import { progressFound, proposalAdded, proposalId } from './rows.js';
import type { Deposit, NewProposal, Progress } from './rows.js';
import { readStanding } from './tally.js';
import type { Tally } from './tally.js';

export interface Ongoing {
  track: number;
  origin: Variant;
  submitted: number;
  proposal: BoundedCall;
  submission_deposit: Deposit;
  decision_deposit: Deposit | undefined;
  deciding: { since: number; confirming: number | undefined } | undefined;
  tally: Tally;
  in_queue: boolean;
}

/** A killed referendum keeps only its end; other closed ones also keep the deposits not yet refunded. */
type Closed = number | [end: number, submission: Deposit | undefined, decision: Deposit | undefined];
type Info = Variant<string, Ongoing | Closed>;

export const TALLY = struct({ ayes: integer, nays: integer, bare_ayes: integer });

/** The pallet's id, then "enactment" as a SCALE string. */
const ENACTMENT_TAG = Buffer.from('assembly\x24enactment');

export function referendumStorage(pallet: string): StorageNeed[] {
  const ongoing = struct({
    track: smallInteger,
    origin: anyEnum,
    proposal: oneOf('Legacy', 'Inline', 'Lookup'),
    submitted: smallInteger,
    submission_deposit: struct({ who: account, amount: integer }),
    deciding: optional(struct({ since: smallInteger, confirming: optional(smallInteger) })),
    tally: TALLY,
    in_queue: boolean,
  });
  return [
    ...required(pallet, { ReferendumInfoFor: map([smallInteger], withVariants({ Ongoing: ongoing })) }),
    ...ifPresent(pallet, { MetadataOf: map([smallInteger], bytes) }),
    ...PREIMAGE_STORAGE,
    ...CLOCK_STORAGE,
  ];
}

export function identity(
  pallet: string,
  index: number,
): { id: string; localId: string; index: number; enactmentTask: Hex } {
  return {
    id: proposalId(pallet, index),
    localId: String(index),
    index,
    enactmentTask: hashOf(ENACTMENT_TAG, u32.enc(index)),
  };
}

export async function readOngoing(storage: Storage, pallet: string, index: number): Promise<Ongoing | undefined> {
  const info = await storage.get<Info>(pallet, 'ReferendumInfoFor', index);
  return info?.type === 'Ongoing' ? (info.value as Ongoing) : undefined;
}

export async function readCall(block: Block, call: BoundedCall): Promise<Partial<Proposal>> {
  const data = (await boundedCallBytes(block.storage, call)) ?? (await boundedCallBytes(block.previous, call));
  return { callHash: call.type === 'Inline' ? hashOf(call.value) : call.value.hash, ...callFields(block, data) };
}

export function callFields({ runtime }: Block, data: Uint8Array | undefined): Partial<Proposal> {
  const call = data && decodeStoredCall(runtime, data);
  return {
    callData: data && toHex(data),
    callName: call && `${call.type}.${call.value.type}`,
    callArguments: call && toJson(call.value.value ?? {}),
  };
}

export async function readMetadata(block: Block, hash: Hex | undefined): Promise<Partial<Proposal>> {
  const data = hash ? ((await preimage(block.storage, hash)) ?? (await preimage(block.previous, hash))) : undefined;
  return { metadataHash: hash, metadata: data && toText(data), metadataRaw: data && toHex(data) };
}

/** A tally is not the sum of its votes, so it is read, never counted. */
export function refreshProgress(scope: Scope, pallet: string, index: number): void {
  scope.atEnd('tallies', String(index).padStart(10, '0'), async () => {
    const ongoing = await readOngoing(scope.block.storage, pallet, index);
    if (!ongoing) return undefined;
    const progress = progressOf(ongoing);
    const standing = await readStanding(
      scope,
      trackRef(scope.layout, scope.block.runtime, ongoing.track),
      ongoing.tally,
    );
    return (ctx) => progressFound(ctx, proposalId(pallet, index), progress, standing);
  });
}

export async function loadProposals(scope: Scope, pallet: string): Promise<void> {
  scope.atEnd('clocks', pallet, async () => {
    const evidence = await readClockEvidence(scope.block);
    return (ctx) => palletClock(ctx, 'referendaClock', evidence);
  });
  for (const {
    keys: [index],
    value,
  } of await scope.block.storage.entries<[number], Info>(pallet, 'ReferendumInfoFor')) {
    refreshProgress(scope, pallet, index);
    scope.atEnd('proposals', String(index), async () => {
      const proposal = await storedProposal(scope, pallet, index, value);
      return (ctx) => proposalAdded(ctx, proposal);
    });
  }
}

function progressOf({ deciding, in_queue: queued }: Ongoing): Progress {
  const status = !deciding ? 'SUBMITTED' : deciding.confirming === undefined ? 'DECIDING' : 'CONFIRMING';
  return { status, queued, decidingSince: deciding?.since, confirmingUntil: deciding?.confirming };
}

async function storedProposal(
  { block, layout }: Scope,
  pallet: string,
  index: number,
  info: Info,
): Promise<NewProposal> {
  const known = {
    ...identity(pallet, index),
    ...(await readMetadata(block, await block.storage.get(pallet, 'MetadataOf', index))),
  };
  if (info.type === 'Ongoing') {
    const ongoing = info.value as Ongoing;
    const { track, origin, proposal, submission_deposit: SUBMISSION, decision_deposit: DECISION } = ongoing;
    const { community } = trackRef(layout, block.runtime, track);
    const details = {
      community,
      origin: toJson(origin),
      proposerId: SUBMISSION.who,
      deposits: { SUBMISSION, DECISION },
    };
    return { ...(await readCall(block, proposal)), ...known, ...details, ...progressOf(ongoing) };
  }
  const [end, SUBMISSION, DECISION] =
    typeof info.value === 'number' ? [info.value] : (info.value as Exclude<Closed, number>);
  return {
    ...known,
    status: enumName(info, ['APPROVED', 'REJECTED', 'TIMED_OUT', 'CANCELLED', 'KILLED']),
    community: undefined,
    proposerId: SUBMISSION?.who,
    deposits: { SUBMISSION, DECISION },
    endedBlock: (await isOwnHeight(block, end)) ? end : null,
    enactment: typeof (await readTaskMoment(block, known.enactmentTask)) === 'number' ? 'SCHEDULED' : null,
  };
}

/** A closed referendum keeps its end on the clock of its day. Only a moment that the relay chain has not reached is surely not its. */
async function isOwnHeight(block: Block, pastMoment: number): Promise<boolean> {
  if (pastMoment > block.height) return false;
  return !canUseRelayClock(block.runtime) || pastMoment > ((await block.relayBlock()) ?? -1);
}
