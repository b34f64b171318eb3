import { hashOf } from '../../../chain/accounts.js';
import type { ChainEvent } from '../../../chain/block.js';
import { isEvent } from '../../../chain/events.js';
import type { BoundedCall } from '../../../chain/preimages.js';
import type { Pallet } from '../../../chain/runtime/pallet.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import { localIdOf } from '../../../chain/values.js';
import type { Hex, Integer, Variant } from '../../../chain/values.js';
import { Community } from '../../../model/entities.js';
import type { Proposal } from '../../../model/entities.js';
import { communityFound } from '../rows.js';
import { argumentsOf, each, on } from '../../engine/adapter.js';
import type { Adapter } from '../../engine/adapter.js';
import type { Step } from '../../engine/context.js';
import { toJson } from '../../engine/columns.js';
import type { Layout } from '../../engine/layout.js';
import type { Scope } from '../../engine/scope.js';
import { account, anything, integer, listOf, oneOf, struct } from '../../engine/shapes.js';
import { ifPresent, map } from '../../engine/storage-shapes.js';
import type { StorageNeed } from '../../engine/storage-shapes.js';
import { callFields, readCall } from '../../proposals/state.js';
import { earlyCommunityFound, pollClosed, proposalEnqueued, queuedProposals } from './handlers.js';
import { communityStorage, findEarlyCommunities, itemName, readEarlyCommunity } from './state.js';

interface Queued {
  proposer: Hex;
  call: BoundedCall;
  origin: Variant;
}

/** The communities pallet as it was designed in 2023, before memberships were NFTs and proposals were referenda. */
export function earlyCommunityAdapters(runtime: Runtime, layout: Layout): Adapter[][] {
  const pallet = findEarlyCommunities(runtime);
  if (!pallet) return [];
  const adapter: Adapter = {
    pallet: pallet.name,
    needs: [layout.currency?.assets.name],
    storage: [...communityStorage(pallet), ...queueStorage(pallet.name)],
    events: {
      ...each(
        'CommunityCreated MetadataSet',
        on({ id: anything }, (e, scope) => refresh(scope, pallet, e.id)),
      ),
      ProposalEnqueued: on({ community_id: anything, proposer: account }, (e, scope, event) =>
        enqueued(scope, event, e.community_id, e.proposer),
      ),
    },
    async onCall({ pallet: called, args }, scope) {
      if (called === pallet.name && args.community_id !== undefined) await refresh(scope, pallet, args.community_id);
    },
    async loadState(scope) {
      const communities = await scope.block.storage.entries<[unknown], unknown>(pallet.name, itemName(pallet, 'Info'));
      await Promise.all(
        communities.flatMap(({ keys }) => [refresh(scope, pallet, keys[0]), loadQueue(scope, pallet, keys[0])]),
      );
    },
  };
  return [[adapter]];
}

/** The queue and its poll were there for a day. */
function queueStorage(pallet: string): StorageNeed[] {
  const queued = struct({ proposer: account, call: oneOf('Legacy', 'Inline', 'Lookup'), origin: anything });
  return ifPresent(pallet, {
    Proposals: map([anything], listOf(queued)),
    Poll: map([anything], struct({ ayes: integer, nays: integer })),
  });
}

async function refresh(scope: Scope, pallet: Pallet, id: unknown): Promise<Step | undefined> {
  const community = await scope.once(`community ${localIdOf(id)}`, () => readEarlyCommunity(scope, pallet, id));
  if (!community) return undefined;
  const { state } = community;
  scope.atEnd('communities', state.id, () => (ctx) => earlyCommunityFound(ctx, community, scope.isStart));
  return async (ctx) => {
    if (!(await ctx.get(Community, state.id))) await communityFound(ctx, state);
    ctx.participants.communityId = state.id;
  };
}

async function enqueued(scope: Scope, event: ChainEvent, community: unknown, proposerId: Hex): Promise<Step> {
  const { block } = scope;
  const args = argumentsOf<{ call: unknown; call_origin: Variant }>(event, 'open_proposal', 'execute');
  const bytes = args && block.runtime.types.codec(block.runtime.extrinsicPart('call')).enc(args.call);
  const newest = bytes
    ? undefined
    : (await readQueue(scope, event.pallet, community)).findLast(({ proposer }) => proposer === proposerId);
  const details = bytes
    ? { ...callFields(block, bytes), callHash: hashOf(bytes), origin: toJson(args.call_origin) }
    : newest && (await describe(scope, newest));
  // `execute` also votes, closes the poll and, if that approves, schedules the call, with no event of this pallet.
  const isScheduled = isEvent(block.events[event.index + 1], 'Scheduler', 'Scheduled');
  const closes = isScheduled || argumentsOf(event, 'execute') !== undefined;
  const poll = closes
    ? await block.storage.get<{ ayes: Integer; nays: Integer }>(event.pallet, 'Poll', community)
    : undefined;
  const tally = poll ? { ayes: BigInt(poll.ayes), nays: BigInt(poll.nays), bareAyes: BigInt(poll.ayes) } : {};
  return async (ctx) => {
    await proposalEnqueued(ctx, localIdOf(community), { ...details, proposerId });
    if (closes) await pollClosed(ctx, localIdOf(community), isScheduled, tally);
  };
}

async function loadQueue(scope: Scope, pallet: Pallet, community: unknown): Promise<void> {
  const queue = await Promise.all(
    (await readQueue(scope, pallet.name, community)).map((entry) => describe(scope, entry)),
  );
  const id = localIdOf(community);
  scope.atEnd('proposals', `queue ${id}`, () => async (ctx) => {
    const known = await queuedProposals(ctx, id);
    for (const proposal of queue.slice(known.length)) await proposalEnqueued(ctx, id, proposal);
  });
}

async function readQueue({ block }: Scope, pallet: string, community: unknown): Promise<Queued[]> {
  return (await block.storage.get<Queued[]>(pallet, 'Proposals', community)) ?? [];
}

async function describe({ block }: Scope, { proposer, call, origin }: Queued): Promise<Partial<Proposal>> {
  return { ...(await readCall(block, call)), proposerId: proposer, origin: toJson(origin) };
}
