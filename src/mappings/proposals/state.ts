// The communities' instance of pallet-referenda, and the votes that the communities pallet keeps for it.
import { hashOf } from '../../chain/accounts.js';
import type { Block } from '../../chain/block.js';
import { type BoundedCall, boundedCallBytes, preimage } from '../../chain/preimages.js';
import type { Storage, StorageEntry } from '../../chain/storage.js';
import { type Hex, type Integer, toHex, toText, type Variant } from '../../chain/values.js';
import { toWeight } from '../../model/curves.js';
import { Asset, type DepositKind, Proposal, Vote } from '../../model/entities.js';
import { nativeAsset } from '../assets/native/state.js';
import { assetIdOf } from '../assets/rows.js';
import { currencyRef } from '../assets/state.js';
import { trackRef } from '../communities/state.js';
import { canUseRelayClock, CLOCK_STORAGE, palletClock } from '../engine/clock.js';
import { enumName, toJson } from '../engine/columns.js';
import type { Context } from '../engine/context.js';
import type { Layout } from '../engine/layout.js';
import { PREIMAGE_STORAGE } from '../engine/preimages.js';
import { readTaskMoment } from '../engine/scheduler.js';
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
import { COLUMNS_ONLY, columnsIn, type KeyMapping, rowsIn, type Scope, type State } from '../engine/state.js';
import { ifPresent, map, required, type StorageNeed } from '../engine/storage-shapes.js';
import { handlePreimageNoted } from './handlers.js';
import {
  activeVote,
  addVote,
  type Ballot,
  callColumns,
  type CallColumns,
  type Choice,
  closeProposal,
  communityOfTrack,
  type Deposit,
  endDeposit,
  enterStage,
  holdDeposit,
  identity,
  type Metadata,
  proposalId,
  type Referendum,
  slotOf,
  type Submission,
} from './rows.js';
import { type ChainTally, readTally, recordTally, TALLY, type Tally } from './tally.js';

interface Ongoing {
  track: number;
  origin: Variant;
  submitted: number;
  proposal: BoundedCall;
  submission_deposit: Deposit;
  decision_deposit: Deposit | undefined;
  deciding: { since: number; confirming: number | undefined } | undefined;
  tally: ChainTally;
  in_queue: boolean;
}

/** A killed referendum keeps only its end; other closed ones also keep the deposits not yet refunded. */
type Closed = number | [end: number, submission: Deposit | undefined, decision: Deposit | undefined];

export type ChainVote =
  | Variant<'Standard', boolean>
  | Variant<'NativeBalance', [aye: boolean, amount: Integer]>
  | Variant<'AssetBalance', [aye: boolean, asset: unknown, amount: Integer]>;

interface Progress extends Pick<Proposal, 'status' | 'queued' | 'decidingSince' | 'confirmingUntil'> {
  tally: Tally;
}

interface StoredProposal extends Pick<Proposal, 'status' | 'endedBlock' | 'enactment'> {
  metadata: Metadata;
  deposits: Partial<Record<DepositKind, Deposit>>;
  ongoing?: Submission & { progress: Progress };
}

export const BOUNDED_CALL = oneOf<BoundedCall>('Legacy', 'Inline', 'Lookup');
export const VOTE = oneOf<ChainVote>('AssetBalance', 'NativeBalance', 'Standard');

const proposalState: State<Referendum, StoredProposal, Proposal> = {
  entity: Proposal,
  idOf: ({ index }) => String(index).padStart(10, '0'),
  read: readProposal,
  async find(referendum, ctx) {
    const proposal = await ctx.get(Proposal, proposalId(referendum));
    return proposal?.status === 'GONE' ? undefined : proposal;
  },
  write: writeProposal,
  owns: ({ id, index, status }, pallet) => status !== 'GONE' && id === `${pallet}-${index}`,
  async end(proposal, ctx) {
    await writeDeposits(await closeProposal(ctx, proposal, 'GONE'), {}, ctx);
  },
};

/** What an event can change of an ongoing referendum. It spares a vote the reading of the call and the metadata. */
const progressState: State<Referendum, Progress, Proposal> = {
  ...COLUMNS_ONLY,
  entity: Proposal,
  idOf: (referendum) => `${proposalState.idOf(referendum)} progress`,
  async read(referendum, scope) {
    const ongoing = await readOngoing(scope.block.storage, referendum);
    return ongoing && readProgress(ongoing, scope);
  },
  async write(referendum, progress, ctx) {
    await writeProgress(await ctx.require(Proposal, proposalId(referendum)), progress, ctx);
  },
};

const preimageState: State<[hash: Hex, length: number], true, Proposal> = {
  ...COLUMNS_ONLY,
  entity: Proposal,
  idOf: (key) => `preimage ${String(key)}`,
  read: () => Promise.resolve(true),
  write: ([hash, length], _, ctx) => handlePreimageNoted({ hash, length }, ctx),
};

const voteState: State<Ballot, Choice & { voter: Hex }, Vote> = {
  entity: Vote,
  idOf: slotOf,
  read: readVote,
  find: activeVote,
  write: writeVote,
  // Only a referendum has an enactment task.
  owns: async (vote, _, ctx) => vote.active && !!(await ctx.get(Proposal, vote.proposalId))?.enactmentTask,
  end: (vote, ctx) => ctx.update(Vote, vote, { active: false, status: 'GONE', endedBlock: ctx.height }),
};

export function referendumStorage(pallet: string): StorageNeed[] {
  const ongoing = struct({
    track: smallInteger,
    origin: anyEnum,
    proposal: BOUNDED_CALL,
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

export function voteStorage(pallet: string): StorageNeed[] {
  const [poll, membership] = [smallInteger, smallInteger];
  const byAccount = map([account, poll], VOTE);
  return ifPresent(pallet, {
    CommunityVotes: [map([poll, membership], struct({ 0: VOTE, 1: account })), byAccount],
    CommunityVoteLocks: byAccount,
    CommunityVoteWeights: map([poll, membership], integer),
  });
}

export function referendumKeys(pallet: string): KeyMapping[] {
  const referendum = ({ keys: [index] }: { keys: [number] }): Referendum[] => [{ pallet, index }];
  return [
    rowsIn(pallet, 'ReferendumInfoFor', proposalState, referendum),
    columnsIn(pallet, 'MetadataOf', proposalState, referendum),
  ];
}

export const PREIMAGE_KEYS = [
  columnsIn('Preimage', 'PreimageFor', preimageState, ({ keys }) => keys.filter(Array.isArray) as [Hex, number][]),
];

export function voteKeys(layout: Layout): KeyMapping[] {
  const { communities, referenda } = layout;
  return [
    rowsIn(communities?.name, 'CommunityVotes', voteState, (entry) => ballotsIn(entry, layout)),
    columnsIn(communities?.name, 'CommunityVoteWeights', voteState, ({ keys }, scope) => listBallots(scope, keys)),
    // A referendum that comes or goes takes its votes along.
    columnsIn(referenda?.name, 'ReferendumInfoFor', voteState, async function* ({ keys }, scope) {
      const states = [scope.block.previous, scope.block.storage];
      const infos = await Promise.all(
        states.map((state) => state.get(referenda?.name ?? '', 'ReferendumInfoFor', keys[0])),
      );
      if (infos.includes(undefined)) yield* listBallots(scope, isByAccount(layout, 'CommunityVotes') ? [] : keys);
    }),
  ];
}

/** A tally is not the sum of its votes, so it is read, never counted. */
export function touchProgress(scope: Scope, referendum: Referendum): void {
  scope.touch(progressState, referendum);
}

export async function readOngoing(storage: Storage, { pallet, index }: Referendum): Promise<Ongoing | undefined> {
  const info = await storage.get<Variant<string, Ongoing>>(pallet, 'ReferendumInfoFor', index);
  return info?.type === 'Ongoing' ? info.value : undefined;
}

export async function readCall(block: Block, call: BoundedCall): Promise<CallColumns> {
  const data = (await boundedCallBytes(block.storage, call)) ?? (await boundedCallBytes(block.previous, call));
  return callColumns(block, call.type === 'Inline' ? hashOf(call.value) : call.value.hash, data);
}

export async function readMetadata(block: Block, hash: Hex | undefined): Promise<Metadata> {
  const data = hash ? ((await preimage(block.storage, hash)) ?? (await preimage(block.previous, hash))) : undefined;
  return { metadataHash: hash, metadata: data && toText(data), metadataRaw: data && toHex(data) };
}

async function readProposal(referendum: Referendum, scope: Scope): Promise<StoredProposal | undefined> {
  const { block, layout } = scope;
  const { pallet, index } = referendum;
  const info = await block.storage.get<Variant<string, Ongoing | Closed>>(pallet, 'ReferendumInfoFor', index);
  if (!info) return undefined;
  const metadata = await readMetadata(block, await block.storage.get(pallet, 'MetadataOf', index));
  if (info.type === 'Ongoing') {
    const ongoing = info.value as Ongoing;
    const [call, progress] = await Promise.all([readCall(block, ongoing.proposal), readProgress(ongoing, scope)]);
    const { community } = trackRef(layout, block.runtime, ongoing.track);
    return {
      status: progress.status,
      metadata,
      deposits: { SUBMISSION: ongoing.submission_deposit, DECISION: ongoing.decision_deposit },
      ongoing: { call, community, origin: toJson(ongoing.origin), progress },
    };
  }
  const [end, SUBMISSION, DECISION] = [info.value].flat() as Exclude<Closed, number>;
  const enactmentDue = await readTaskMoment(block, identity(referendum).enactmentTask);
  return {
    status: enumName(info, ['APPROVED', 'REJECTED', 'TIMED_OUT', 'CANCELLED', 'KILLED']),
    metadata,
    deposits: { SUBMISSION, DECISION },
    endedBlock: (await isOwnHeight(block, end)) ? end : null,
    enactment: typeof enactmentDue === 'number' ? 'SCHEDULED' : null,
  };
}

/** A closed referendum keeps its end on the clock of its day. Only a moment that the relay chain has not reached is surely not its. */
async function isOwnHeight(block: Block, pastMoment: number): Promise<boolean> {
  if (pastMoment > block.height) return false;
  return !canUseRelayClock(block.runtime) || pastMoment > ((await block.relayBlock()) ?? -1);
}

async function readProgress({ track, tally, deciding, in_queue }: Ongoing, scope: Scope): Promise<Progress> {
  const decidingStatus = deciding?.confirming === undefined ? 'DECIDING' : 'CONFIRMING';
  return {
    status: deciding ? decidingStatus : 'SUBMITTED',
    queued: in_queue,
    decidingSince: deciding?.since,
    confirmingUntil: deciding?.confirming,
    tally: await readTally(scope, trackRef(scope.layout, scope.block.runtime, track), tally),
  };
}

/** Storage forgets a closed referendum's call and tally, and may drop any preimage. The row keeps them. */
async function writeProposal(referendum: Referendum, stored: StoredProposal, ctx: Context): Promise<void> {
  const { status, endedBlock, enactment, metadata, deposits, ongoing } = stored;
  const known = await ctx.get(Proposal, proposalId(referendum));
  const row: Proposal = known ?? { ...identity(referendum), status, queued: false, endedBlock, enactment };
  const hasMetadata = row.metadataRaw && row.metadataHash === metadata.metadataHash;
  const proposal = { ...row, ...(!hasMetadata && metadata), proposerId: deposits.SUBMISSION?.who ?? row.proposerId };
  if (ongoing) {
    const { call, community, origin, progress } = ongoing;
    const hasCall = row.callData && row.callHash === call.callHash;
    const communityId = await communityOfTrack(ctx, community);
    const open = { communityId, origin, endedBlock: null, endedAt: null, enactment: null };
    await writeProgress({ ...proposal, ...(!hasCall && call), ...open }, progress, ctx);
  } else if (row.status === status) {
    await ctx.save(Proposal, proposal);
  } else {
    await closeProposal(ctx, proposal, status, { enactment: row.enactment ?? enactment });
  }
  await writeDeposits(proposal, deposits, ctx);
}

async function writeProgress(known: Proposal, { tally, ...progress }: Progress, ctx: Context): Promise<void> {
  if (known.status !== progress.status) await enterStage(ctx, known, progress.status);
  const clock = progress.status === 'SUBMITTED' ? null : await palletClock(ctx, 'referendaClock', tally.evidence);
  await recordTally(ctx, await ctx.update(Proposal, known, { ...progress, clock }), tally);
}

async function writeDeposits(proposal: Proposal, deposits: StoredProposal['deposits'], ctx: Context): Promise<void> {
  for (const kind of ['SUBMISSION', 'DECISION'] as const) {
    const deposit = deposits[kind];
    await (deposit ? holdDeposit(ctx, proposal, kind, deposit) : endDeposit(ctx, proposal, kind, 'GONE'));
  }
}

export function isByAccount({ communities }: Layout, item: string): boolean {
  return communities?.item(item)?.keyTypes[0]?.type === 'AccountId32';
}

export function toChoice(layout: Layout, { type, value }: ChainVote): Choice {
  if (type === 'Standard') return { aye: value };
  const asset = type === 'NativeBalance' ? nativeAsset(layout) : currencyRef(layout, value[1]);
  const amount = BigInt(value.at(-1) as Integer);
  return { aye: value[0], tokens: { asset, amount }, weight: toWeight(amount) };
}

function ballotsIn({ keys, value }: StorageEntry<unknown[], unknown>, layout: Layout): Ballot[] {
  const pallet = layout.referenda?.name;
  if (!pallet) return [];
  const [first, second] = keys as [never, never];
  if (isByAccount(layout, 'CommunityVotes')) return [{ referendum: { pallet, index: second }, voter: first }];
  return [{ referendum: { pallet, index: first }, membership: second, voter: (value as [ChainVote, Hex])[1] }];
}

async function* listBallots({ block, layout }: Scope, keys: unknown[]): AsyncGenerator<Ballot> {
  const pages = block.storage.pages<unknown[], unknown>(layout.communities?.name ?? '', 'CommunityVotes', ...keys);
  for await (const page of pages) yield* page.flatMap((entry) => ballotsIn(entry, layout));
}

/** The chain keeps a vote when its referendum closes. One whose referendum has gone counts for nothing. */
async function readVote(ballot: Ballot, { block, layout }: Scope): Promise<(Choice & { voter: Hex }) | undefined> {
  const { referendum, membership, voter } = ballot;
  const pallet = layout.communities?.name ?? '';
  const keys = membership === undefined ? [voter, referendum.index] : [referendum.index, membership];
  const [info, stored, weight] = await Promise.all([
    block.storage.get(referendum.pallet, 'ReferendumInfoFor', referendum.index),
    block.storage.get<ChainVote | [ChainVote, Hex]>(pallet, 'CommunityVotes', ...keys),
    block.storage.get<Integer>(pallet, 'CommunityVoteWeights', ...keys),
  ]);
  if (!info || !stored) return undefined;
  const [vote, who] = Array.isArray(stored) ? stored : [stored, voter];
  return { ...toChoice(layout, vote), voter: who, ...(weight !== undefined && { weight: BigInt(weight) }) };
}

async function writeVote(
  ballot: Ballot,
  { voter, ...choice }: Choice & { voter: Hex },
  ctx: Context,
): Promise<unknown> {
  const { aye, tokens, weight } = choice;
  const vote = await activeVote(ballot, ctx);
  if (vote?.voterId !== voter || vote.aye !== aye || !vote.assetId !== !tokens) {
    return addVote(ctx, await ctx.require(Proposal, proposalId(ballot.referendum)), { ...ballot, voter }, choice);
  }
  // It stays a vote in its own asset, even if that is destroyed and the id is used again.
  const asset = vote.assetId ? await ctx.require(Asset, vote.assetId) : undefined;
  const isMoved = tokens && (asset?.pallet !== tokens.asset.pallet || asset.localId !== tokens.asset.localId);
  const assetId = isMoved ? await assetIdOf(ctx, tokens.asset) : vote.assetId;
  return ctx.update(Vote, vote, { assetId, amount: tokens?.amount, weight: weight ?? vote.weight });
}
