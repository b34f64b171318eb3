import { isDeepStrictEqual } from 'node:util';
import type { Call, ChainEvent } from '../../chain/block.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Storage } from '../../chain/storage.js';
import type { Hex, Integer, Variant } from '../../chain/values.js';
import { argumentsOf, on } from '../engine/adapter.js';
import type { Adapter } from '../engine/adapter.js';
import type { Scope } from '../engine/scope.js';
import { account, integer, oneOf, smallInteger, struct } from '../engine/shapes.js';
import { ifPresent, map } from '../engine/storage-shapes.js';
import type { StorageNeed } from '../engine/storage-shapes.js';
import { currencyRef, touchBalances } from '../assets/state.js';
import { nativeAsset } from '../assets/native/state.js';
import { proposalId } from './rows.js';
import { refreshProgress } from './state.js';
import { voteCast, voteEnded, voteFound } from './votes.js';
import type { Ballot, Choice } from './votes.js';

type ChainVote =
  | Variant<'Standard', boolean>
  | Variant<'NativeBalance', [aye: boolean, amount: Integer]>
  | Variant<'AssetBalance', [aye: boolean, asset: unknown, amount: Integer]>;

const VOTE = oneOf<ChainVote>('AssetBalance', 'NativeBalance', 'Standard');

interface Voted {
  who: Hex;
  poll_index: number;
  vote?: ChainVote;
}

interface VoteRules {
  events: Adapter['events'];
  storage: StorageNeed[];
  onCall: (call: Call, scope: Scope) => Promise<void> | undefined;
  loadState: (scope: Scope) => Promise<void>;
}

/** The part of the communities pallet that is about votes. */
export function voteRules(communities: Pallet): VoteRules {
  const pallet = communities.name;
  const byAccount = communities.item('CommunityVotes')?.keyTypes[0]?.type === 'AccountId32';
  const voted = { who: account, poll_index: smallInteger };

  async function ballotOf(e: Voted, scope: Scope, event: ChainEvent): Promise<Ballot> {
    const referenda = referendaOf(scope);
    refreshProgress(scope, referenda, e.poll_index);
    const [membership] = await Promise.all([
      byAccount ? undefined : membershipUsed(e, scope, event),
      refreshLock(scope, pallet, e),
    ]);
    return { proposalId: proposalId(referenda, e.poll_index), voter: e.who, membership };
  }

  return {
    events: {
      VoteCasted: on({ ...voted, vote: VOTE }, async (e, scope, event) => {
        const ballot = await ballotOf(e, scope, event);
        return (ctx) => voteCast(ctx, ballot, toChoice(scope, e.vote));
      }),
      VoteRemoved: on(voted, async (e, scope, event) => {
        const ballot = await ballotOf(e, scope, event);
        return (ctx) => voteEnded(ctx, ballot, 'REMOVED');
      }),
    },
    storage: voteStorage(pallet),
    onCall: ({ pallet: called, name, args, origin: { account: who } }, scope) =>
      called === pallet && name === 'unlock' && who
        ? refreshLock(scope, pallet, { who, poll_index: args.poll_index as number })
        : undefined,
    async loadState(scope) {
      for (const { keys, value } of await scope.block.storage.entries<unknown[], unknown>(pallet, 'CommunityVotes')) {
        const [poll, membership, vote, voter] = (
          byAccount ? [keys[1], undefined, value, keys[0]] : [...keys, ...(value as unknown[])]
        ) as [number, number | undefined, ChainVote, Hex];
        const ballot = { proposalId: proposalId(referendaOf(scope), poll), voter, membership };
        scope.atEnd('votes', `${poll} ${membership ?? voter}`, async () => {
          const weight = await scope.block.storage.get<Integer>(pallet, 'CommunityVoteWeights', poll, membership);
          const choice = { ...toChoice(scope, vote), weight: weight === undefined ? undefined : BigInt(weight) };
          return (ctx) => voteFound(ctx, ballot, choice);
        });
      }
    },
  };
}

function voteStorage(pallet: string): StorageNeed[] {
  const [poll, membership] = [smallInteger, smallInteger];
  const byAccount = map([account, poll], VOTE);
  return ifPresent(pallet, {
    CommunityVotes: [map([poll, membership], struct({ 0: VOTE, 1: account })), byAccount],
    CommunityVoteLocks: byAccount,
    CommunityVoteWeights: map([poll, membership], integer),
  });
}

function referendaOf({ layout }: Scope): string {
  if (!layout.referenda) throw new Error("no pallet has the shape of the communities' referenda");
  return layout.referenda.name;
}

function toChoice({ layout }: Scope, { type, value }: ChainVote): Choice {
  if (type === 'Standard') return { aye: value };
  if (type === 'NativeBalance')
    return { aye: value[0], tokens: { asset: nativeAsset(layout), amount: BigInt(value[1]) } };
  return { aye: value[0], tokens: { asset: currencyRef(layout, value[1]), amount: BigInt(value[2]) } };
}

/** A vote holds or freezes its asset, and lets go of the last vote's, with no asset event on most runtimes. */
async function refreshLock(scope: Scope, pallet: string, { who, poll_index: poll, vote }: Voted): Promise<void> {
  const { previous } = scope.block;
  const earlier = await Promise.all(
    ['CommunityVoteLocks', 'CommunityVotes'].map(async (item) => {
      const isByAccount = scope.layout.communities?.item(item)?.keyTypes[0]?.type === 'AccountId32';
      return isByAccount ? previous.get<ChainVote>(pallet, item, who, poll) : undefined;
    }),
  );
  for (const lock of [vote, ...earlier]) {
    if (lock?.type === 'AssetBalance') touchBalances(scope, scope.layout.currency, lock.value[1], [who]);
  }
}

/** The event does not say. Without the call, as through XCM or a contract, the slot of this voter that changed does. */
async function membershipUsed(e: Voted, { block }: Scope, event: ChainEvent): Promise<number | undefined> {
  const args = argumentsOf<{ membership_id: number }>(event, 'vote', 'remove_vote');
  if (args) return args.membership_id;
  const slots = async (state: Storage): Promise<Map<number, ChainVote>> => {
    const entries = await state.entries<[number, number], [ChainVote, Hex]>(
      event.pallet,
      'CommunityVotes',
      e.poll_index,
    );
    return new Map(entries.filter(({ value }) => value[1] === e.who).map(({ keys, value }) => [keys[1], value[0]]));
  };
  const [before, after] = await Promise.all([slots(block.previous), slots(block.storage)]);
  const all = [...new Set([...after.keys(), ...before.keys()])];
  const matching = all.filter((id) => isDeepStrictEqual(after.get(id), e.vote));
  const changed = matching.filter((id) => !isDeepStrictEqual(before.get(id), after.get(id)));
  const twins = block.events
    .slice(0, event.index)
    .filter((other) => other.name === event.name && isDeepStrictEqual(other.fields, e));
  return changed[twins.length] ?? matching[0] ?? all[0];
}
