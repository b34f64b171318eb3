// The queue of proposals that the communities pallet had for a day in 2023, with one poll for its head.
import { hashOf } from '../../chain/accounts.js';
import type { Block, ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import type { BoundedCall } from '../../chain/preimages.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { type Hex, type Integer, localIdOf, type Variant } from '../../chain/values.js';
import { Proposal } from '../../model/entities.js';
import { liveCommunity } from '../assets/community-tokens.js';
import { findEarlyCommunities, itemName } from '../communities/2023/state.js';
import { type Adapter, argumentsOf, on } from '../engine/adapter.js';
import { toJson } from '../engine/columns.js';
import type { Context } from '../engine/context.js';
import { account, anything, integer, listOf, struct } from '../engine/shapes.js';
import { columnsIn, rowsIn, type Scope, type State } from '../engine/state.js';
import { ifPresent, map } from '../engine/storage-shapes.js';
import { addProposal, callColumns, type CallColumns, closeProposal } from './rows.js';
import { BOUNDED_CALL, readCall } from './state.js';

interface QueueKey {
  pallet: string;
  community: unknown;
}

interface Entry {
  proposer: Hex;
  call: BoundedCall;
  origin: Variant;
}

type Queued = CallColumns & Pick<Proposal, 'proposerId' | 'origin'>;

interface ProposalEnqueued {
  communityId: string;
  proposal: Queued;
  /** `execute` also votes, closes the poll and, if that approves, schedules the call, with no event of this pallet. */
  poll?: { isApproved: boolean; tally?: Pick<Proposal, 'ayes' | 'nays' | 'bareAyes'> };
}

const queueState: State<QueueKey, Queued[], Proposal> = {
  entity: Proposal,
  idOf: ({ community }) => `queue ${localIdOf(community)}`,
  read: (key, { block }) => readQueue(block, key),
  find: ({ community }, ctx) => queuedProposals(ctx, localIdOf(community)),
  write: ({ community }, queue, ctx) => writeQueue(ctx, localIdOf(community), queue),
  owns: ({ queued, id, localId }) => queued && id === localId,
  end: (proposal, ctx) => closeProposal(ctx, proposal, 'GONE'),
};

export function queueAdapters(runtime: Runtime): Adapter[][] {
  const communities = findEarlyCommunities(runtime);
  if (!communities) return [];
  const pallet = communities.name;
  const queued = struct({ proposer: account, call: BOUNDED_CALL, origin: anything });
  const queue = ({ keys: [community] }: { keys: unknown[] }): QueueKey[] => [{ pallet, community }];
  const adapter: Adapter = {
    pallet,
    auxiliary: true,
    events: { ProposalEnqueued: on({ community_id: anything, proposer: account }, enqueued, handleProposalEnqueued) },
    storage: ifPresent(pallet, {
      Proposals: map([anything], listOf(queued)),
      Poll: map([anything], struct({ ayes: integer, nays: integer })),
    }),
    keys: [
      rowsIn(pallet, itemName(communities, 'Info'), queueState, queue),
      columnsIn(pallet, 'Proposals', queueState, queue),
    ],
  };
  return [[adapter]];
}

async function enqueued(
  { community_id: community, proposer: proposerId }: { community_id: unknown; proposer: Hex },
  { block }: Scope,
  event: ChainEvent,
): Promise<ProposalEnqueued> {
  const { pallet } = event;
  const args = argumentsOf<{ call: unknown; call_origin: Variant }>(event, 'open_proposal', 'execute');
  const bytes = args && block.runtime.types.codec(block.runtime.extrinsicPart('call')).enc(args.call);
  const details = bytes
    ? { ...callColumns(block, hashOf(bytes), bytes), origin: toJson(args.call_origin) }
    : await readNewest(block, { pallet, community }, proposerId);
  const enqueuing = { communityId: localIdOf(community), proposal: { ...details, proposerId } };
  const isApproved = isEvent(block.events[event.index + 1], 'Scheduler', 'Scheduled');
  if (!isApproved && !argumentsOf(event, 'execute')) return enqueuing;
  const poll = await block.storage.get<{ ayes: Integer; nays: Integer }>(pallet, 'Poll', community);
  const tally = poll && { ayes: BigInt(poll.ayes), nays: BigInt(poll.nays), bareAyes: BigInt(poll.ayes) };
  return { ...enqueuing, poll: { isApproved, tally } };
}

/** A poll is always about the head of the queue, even when `execute` opened it for a newer proposal. */
async function handleProposalEnqueued(event: ProposalEnqueued, ctx: Context): Promise<void> {
  const { communityId, proposal, poll } = event;
  await enqueue(ctx, communityId, proposal);
  if (!poll) return;
  const [head] = await queuedProposals(ctx, communityId);
  if (head) await closeProposal(ctx, head, poll.isApproved ? 'APPROVED' : 'REJECTED', poll.tally);
}

/** The queue gives a proposal no id, so its position in the chain stands for one. */
async function enqueue(ctx: Context, communityId: string, proposal: Queued): Promise<void> {
  const id = ctx.nextId(Proposal);
  await addProposal(ctx, { ...proposal, id, localId: id, communityId, queued: true, ayes: 0n, nays: 0n, bareAyes: 0n });
}

async function queuedProposals(ctx: Context, communityId: string): Promise<Proposal[]> {
  return (await ctx.find(Proposal, { communityId })).filter(({ queued }) => queued);
}

async function readEntries({ storage }: Block, { pallet, community }: QueueKey): Promise<Entry[]> {
  return (await storage.get<Entry[]>(pallet, 'Proposals', community)) ?? [];
}

async function readQueue(block: Block, key: QueueKey): Promise<Queued[]> {
  return Promise.all((await readEntries(block, key)).map((entry) => readQueued(block, entry)));
}

async function readNewest(block: Block, key: QueueKey, who: Hex): Promise<Queued | undefined> {
  const entry = (await readEntries(block, key)).findLast(({ proposer }) => proposer === who);
  return entry && readQueued(block, entry);
}

async function readQueued(block: Block, { proposer, call, origin }: Entry): Promise<Queued> {
  return { ...(await readCall(block, call)), proposerId: proposer, origin: toJson(origin) };
}

/** Rows wait in the order of their ids, so one that is not next in storage has gone, and what is left there is new. */
async function writeQueue(ctx: Context, communityId: string, stored: Queued[]): Promise<void> {
  const rest = (await liveCommunity(ctx, communityId)) ? [...stored] : [];
  for (const row of await queuedProposals(ctx, communityId)) {
    const [next] = rest;
    if (next && next.proposerId === row.proposerId && next.callHash === row.callHash) {
      await ctx.update(Proposal, row, row.callData ? { origin: next.origin } : next);
      rest.shift();
    } else {
      await closeProposal(ctx, row, 'GONE');
    }
  }
  for (const proposal of rest) await enqueue(ctx, communityId, proposal);
}
