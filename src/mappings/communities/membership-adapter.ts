import type { ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import { localIdOf, toHex } from '../../chain/values.js';
import { each, on } from '../engine/adapter.js';
import type { Adapter, EventRule } from '../engine/adapter.js';
import type { Step } from '../engine/context.js';
import type { Scope } from '../engine/scope.js';
import { anything, bytes, optional, smallInteger } from '../engine/shapes.js';
import { newestToken, tokenRef } from '../nfts/tokens.js';
import { adoptCollection, followToken, membershipIncarnation, RANK_KEY } from './memberships.js';
import type { MembershipPallet } from './memberships.js';

/** More events than adding, ranking or removing a member emits. */
const LONGEST_MEMBER_CALL = 32;

/** Follows the NFT pallet's own adapter, and reads the tokens and attributes that it has written. */
export function membershipAdapter(memberships: MembershipPallet): Adapter {
  const pallet = memberships.name;
  const collection = anything;
  const follow =
    (collectionId: unknown, item: unknown): Step =>
    async (ctx) => {
      const token = await newestToken(ctx, tokenRef(pallet, collectionId, item));
      if (token) await followToken(ctx, memberships, token);
    };
  const adopt =
    (id: unknown): Step =>
    (ctx) =>
      adoptCollection(ctx, memberships, localIdOf(id));
  return {
    pallet,
    context: true,
    events: {
      ...each(
        'Created ForceCreated',
        on({ collection }, (e) => adopt(e.collection)),
      ),
      ...each(
        'Issued Transferred Burned',
        on({ collection, item: anything }, (e) => follow(e.collection, e.item)),
      ),
      ...each(
        'AttributeSet AttributeCleared',
        on({ collection, maybe_item: optional(anything), key: bytes }, (e, scope, event) => {
          const isRank = e.maybe_item !== undefined && toHex(e.key) === toHex(RANK_KEY);
          return isRank && !precedesHandover(scope, event) ? follow(e.collection, e.maybe_item) : undefined;
        }),
      ),
    },
    async loadState(scope) {
      for (const { keys } of await scope.block.storage.entries<[unknown], unknown>(pallet, 'Collection')) {
        scope.atEnd('memberships', localIdOf(keys), () => adopt(keys[0]));
      }
    },
  };
}

/** Removing a member, or a transfer by a policy that says so, first resets the rank. That reset is no demotion. */
function precedesHandover({ block }: Scope, reset: ChainEvent): boolean {
  for (const next of block.events.slice(reset.index + 1, reset.index + LONGEST_MEMBER_CALL)) {
    if (next.pallet !== reset.pallet || next.call !== reset.call) return false;
    if (next.name === 'Burned' || next.name === 'Transferred') return itemOf(next) === itemOf(reset);
  }
  return false;
}

function itemOf({ fields }: ChainEvent): unknown {
  const { maybe_item, item = maybe_item } = fields as Record<string, unknown>;
  return item;
}

/** For the communities pallet's own member events, which name no community: the membership that changed last. */
export const concernsMembership: EventRule = on({ membership_id: smallInteger }, (e, scope, event) => {
  const pallet = scope.layout.memberships?.name ?? '';
  const causes = scope.block.events
    .slice(Math.max(event.index - LONGEST_MEMBER_CALL, 0), event.index)
    .filter((other) => isEvent(other, pallet, 'Issued', 'Transferred', 'Burned', 'AttributeSet'))
    .filter((other) => itemOf(other) === e.membership_id)
    .reverse();
  return async (ctx) => {
    // The shared stock has a token of the same number, which is no membership.
    for (const cause of causes) {
      const { collection } = cause.fields as { collection: unknown };
      const token = await newestToken(ctx, tokenRef(pallet, collection, e.membership_id));
      const life = token && (await membershipIncarnation(ctx, token));
      const membership = life?.row ?? life?.ended;
      if (!membership) continue;
      ctx.participants = { accounts: [membership.accountId], communityId: membership.communityId };
      return;
    }
  };
});
