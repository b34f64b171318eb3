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
import { clockOf } from '../core/clock.js';
import { enumName } from '../core/enum-names.js';
import type { Scope } from '../core/scope.js';
import { toJson } from '../core/json.js';
import { progressFound, proposalAdded, proposalId } from './proposals.js';
import type { Deposit, NewProposal, Progress } from './proposals.js';
import { readStanding } from './standing.js';
import type { Tally } from './standing.js';

export interface Ongoing {
  track: number;
  origin: Variant;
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

/** The pallet's id, then "enactment" as a SCALE string. */
const ENACTMENT_TAG = Buffer.from('assembly\x24enactment');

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
  const bytes = (await boundedCallBytes(block.storage, call)) ?? (await boundedCallBytes(block.previous, call));
  return { callHash: call.type === 'Inline' ? hashOf(call.value) : call.value.hash, ...callFields(block, bytes) };
}

export function callFields({ runtime }: Block, bytes: Uint8Array | undefined): Partial<Proposal> {
  const call = bytes && decodeStoredCall(runtime, bytes);
  return {
    callData: bytes && toHex(bytes),
    callName: call && `${call.type}.${call.value.type}`,
    callArguments: call && toJson(call.value.value ?? {}),
  };
}

export async function readMetadata(block: Block, hash: Hex | undefined): Promise<Partial<Proposal>> {
  const bytes = hash ? ((await preimage(block.storage, hash)) ?? (await preimage(block.previous, hash))) : undefined;
  return { metadataHash: hash, metadata: bytes && toText(bytes), metadataRaw: bytes && toHex(bytes) };
}

/** A tally is not the sum of its votes, so it is read, never counted. */
export function refreshProgress(scope: Scope, pallet: string, index: number): void {
  scope.atEnd('tallies', String(index).padStart(10, '0'), async () => {
    const ongoing = await readOngoing(scope.block.storage, pallet, index);
    if (!ongoing) return undefined;
    const progress = progressOf(ongoing);
    const standing = await readStanding(scope, { ...ongoing, decidingSince: ongoing.deciding?.since });
    return (ctx) => progressFound(ctx, proposalId(pallet, index), progress, standing);
  });
}

export async function loadProposals(scope: Scope, pallet: string): Promise<void> {
  for (const {
    keys: [index],
    value,
  } of await scope.block.storage.entries<[number], Info>(pallet, 'ReferendumInfoFor')) {
    refreshProgress(scope, pallet, index);
    scope.atEnd('proposals', String(index), async () => {
      const proposal = await storedProposal(scope.block, pallet, index, value);
      return (ctx) => proposalAdded(ctx, proposal);
    });
  }
}

function progressOf({ deciding, in_queue: queued }: Ongoing): Progress {
  const status = !deciding ? 'SUBMITTED' : deciding.confirming === undefined ? 'DECIDING' : 'CONFIRMING';
  return { status, queued, decidingSince: deciding?.since, confirmingUntil: deciding?.confirming };
}

async function storedProposal(block: Block, pallet: string, index: number, info: Info): Promise<NewProposal> {
  const known = {
    ...identity(pallet, index),
    ...(await readMetadata(block, await block.storage.get(pallet, 'MetadataOf', index))),
  };
  if (info.type === 'Ongoing') {
    const ongoing = info.value as Ongoing;
    const { track, origin, proposal, submission_deposit: SUBMISSION, decision_deposit: DECISION } = ongoing;
    const details = { track, origin: toJson(origin), proposerId: SUBMISSION.who, deposits: { SUBMISSION, DECISION } };
    return { ...(await readCall(block, proposal)), ...known, ...details, ...progressOf(ongoing) };
  }
  const [end, SUBMISSION, DECISION] =
    typeof info.value === 'number' ? [info.value] : (info.value as Exclude<Closed, number>);
  return {
    ...known,
    status: enumName(info, ['APPROVED', 'REJECTED', 'TIMED_OUT', 'CANCELLED', 'KILLED']),
    track: undefined,
    proposerId: SUBMISSION?.who,
    deposits: { SUBMISSION, DECISION },
    endedBlock: clockOf(block, end) === 'LOCAL' ? end : null,
    enactment: (await block.storage.get('Scheduler', 'Lookup', known.enactmentTask)) ? 'SCHEDULED' : null,
  };
}
