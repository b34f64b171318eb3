import { hashOf } from '../../chain/accounts.js';
import type { BoundedCall } from '../../chain/preimages.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { fieldsOf, variantsOf } from '../../chain/runtime/types.js';
import type { Hex, Integer, Variant } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { AnyOf, constantOf } from '../rows.js';
import { type Description, fromMap, type Source } from '../sources.js';
import { assetNamer, keyTypes, nativeKey, withStorage } from './recognise.js';
import { schedulerClock } from './scheduler.js';
import { communityOfOrigin } from './tracks.js';

/** A tally is 32 bits wide. */
const HEAVIEST_VOTE = 2n ** 32n - 1n;

type Deposit = { who: Hex; amount: Integer } | undefined;
type Referendum = Variant<string, Ongoing | number | [end: number, submission: Deposit, decision: Deposit]>;
type Vote = Variant<string, boolean | [aye: boolean, ...rest: unknown[]]>;

interface Ongoing {
  origin: Variant;
  proposal: BoundedCall;
  submission_deposit: Deposit;
  decision_deposit: Deposit;
  deciding: { since: number; confirming: number | undefined } | undefined;
  tally: Record<'ayes' | 'nays' | 'bare_ayes', Integer>;
  in_queue: boolean;
}

export function describeProposals(runtime: Runtime, communities: Pallet | undefined): Description[] {
  const pallet = communities && referendaPallet(runtime);
  if (!pallet) return [];
  const sources = [
    fromMap('Proposal', pallet, 'ReferendumInfoFor', async (key: [number], referendum: Referendum, state) => {
      const [metadataHash, fields] = await Promise.all([
        state.get(pallet, 'MetadataOf', ...key),
        referendum.type === 'Ongoing'
          ? ongoingFields(state, communities, referendum.value as Ongoing)
          : { status: constantOf(referendum), queued: false, confirmingUntil: null },
      ]);
      const { SUBMISSION: deposit } = depositsOf(referendum);
      return { key, metadataHash, ...fields, ...(deposit && { proposerId: deposit.who }) };
    }),
    fromMap('ProposalDeposit', pallet, 'ReferendumInfoFor', ([index]: [number], referendum: Referendum) =>
      Object.entries(depositsOf(referendum)).flatMap(([kind, deposit]) =>
        deposit ? { key: [index, kind], accountId: deposit.who, amount: deposit.amount } : [],
      ),
    ),
  ];
  return [{ pallet, sources }];
}

/** A ranked collective's tally has the same fields in another order. */
function referendaPallet(runtime: Runtime): Pallet | undefined {
  return withStorage(runtime, 'ReferendumInfoFor').find((pallet) => {
    const { tally } = fieldsOf(variantsOf(pallet.item('ReferendumInfoFor')?.valueType).Ongoing);
    return Object.keys(fieldsOf(tally)).join() === 'ayes,nays,bare_ayes';
  });
}

function depositsOf({ value }: Referendum): { SUBMISSION?: Deposit; DECISION?: Deposit } {
  if (typeof value !== 'object') return {};
  if (Array.isArray(value)) return { SUBMISSION: value[1], DECISION: value[2] };
  return { SUBMISSION: value.submission_deposit, DECISION: value.decision_deposit };
}

async function ongoingFields(state: ChainState, communities: Pallet, ongoing: Ongoing): Promise<object> {
  const { origin, deciding, tally } = ongoing;
  const communityId = communityOfOrigin(communities, origin);
  const [community, clock, call] = await Promise.all([
    communityId === undefined ? undefined : state.get(communities, 'Info', communityId),
    deciding ? schedulerClock(state) : null,
    callFields(state, ongoing.proposal),
  ]);
  return {
    status: !deciding ? 'SUBMITTED' : deciding.confirming === undefined ? 'DECIDING' : 'CONFIRMING',
    // A proposal outlives its community, and still names it if the index had seen it.
    communityId: community ? communityId : new AnyOf([communityId, null]),
    origin,
    ...call,
    ayes: tally.ayes,
    nays: tally.nays,
    bareAyes: tally.bare_ayes,
    queued: ongoing.in_queue,
    ...(clock !== undefined && { clock }),
    decidingSince: deciding?.since,
    confirmingUntil: deciding?.confirming,
    endedBlock: null,
  };
}

/** The index keeps a call whose preimage the chain has dropped. */
export async function callFields(state: ChainState, call: BoundedCall): Promise<object> {
  if (call.type === 'Inline') return { callHash: hashOf(call.value), callData: call.value };
  const { hash, len } = call.value;
  const [preimages] = withStorage(state.runtime, 'PreimageFor');
  const callData = len === undefined ? undefined : await state.get<Uint8Array>(preimages, 'PreimageFor', [hash, len]);
  return { callHash: hash, ...(callData && { callData }) };
}

/** Votes are kept by poll and membership, or in the first runtimes by account and poll. */
export function votes(runtime: Runtime, pallet: Pallet): Source {
  const isByAccount = keyTypes(pallet, 'CommunityVotes')[0]?.type === 'AccountId32';
  const assetName = assetNamer(runtime);
  const referenda = referendaPallet(runtime);
  return fromMap('Vote', pallet, 'CommunityVotes', async (keys: unknown[], stored: unknown, state) => {
    const [{ type, value }, voterId] = (isByAccount ? [stored, keys[0]] : stored) as [Vote, Hex];
    const vote = { key: isByAccount ? keys.toReversed() : keys, voterId, status: 'ACTIVE' };
    // A closed referendum keeps its votes. Those of one that has gone count for nothing.
    if (!(await state.get(referenda, 'ReferendumInfoFor', vote.key[0]))) return undefined;
    // A vote that is older than this map has no entry in it.
    const storedWeight = await state.get<Integer>(pallet, 'CommunityVoteWeights', ...keys);
    if (typeof value === 'boolean') {
      const weight = storedWeight !== undefined && { weight: storedWeight };
      return { ...vote, aye: value, amount: null, asset: null, ...weight };
    }
    const amount = BigInt(value.at(-1) as Integer);
    const asset = type === 'AssetBalance' ? assetName(value[1]) : nativeKey(runtime);
    const weight = storedWeight ?? (amount < HEAVIEST_VOTE ? amount : HEAVIEST_VOTE);
    return { ...vote, aye: value[0], amount, asset, weight };
  });
}
