import type { ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import { localIdOf, toHex } from '../../chain/values.js';
import { Membership } from '../../model/entities.js';
import { each, on } from '../core/adapter.js';
import type { Adapter, EventRule } from '../core/adapter.js';
import type { Step } from '../core/context.js';
import type { Scope } from '../core/scope.js';
import { anything, bytes, optional, smallInteger } from '../core/shapes.js';
import { collectionRef, tokenRef } from '../nfts/nft-storage.js';
import { newestToken } from '../nfts/tokens.js';
import { adoptCollection, followToken, RANK_KEY } from './memberships.js';

/** More events than adding, ranking or removing a member emits. */
const LONGEST_MEMBER_CALL = 32;

/** Follows the NFT pallet's own adapter, and reads the tokens and attributes that it has written. */
export function membershipAdapter(pallet: string): Adapter {
  const collection = anything;
  const follow =
    (collectionId: unknown, item: unknown): Step =>
    async (ctx) => {
      const token = await newestToken(ctx, tokenRef(pallet, collectionId, item));
      if (token) await followToken(ctx, token);
    };
  const adopt =
    (id: unknown): Step =>
    (ctx) =>
      adoptCollection(ctx, collectionRef(pallet, id));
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
          return isRank && !precedesRemoval(scope, event) ? follow(e.collection, e.maybe_item) : undefined;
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

/** Removing a member resets the rank, sets the rank total and burns the NFT. That reset is no demotion. */
function precedesRemoval({ block }: Scope, { index, pallet, call }: ChainEvent): boolean {
  const [total, burn] = block.events.slice(index + 1, index + 3);
  return isEvent(total, pallet, 'AttributeSet') && isEvent(burn, pallet, 'Burned') && burn.call === call;
}

/** For the communities pallet's own member events, which name no community: the membership that changed last. */
export const concernsMembership: EventRule = on({ membership_id: smallInteger }, (e, scope, event) => {
  const pallet = scope.layout.memberships?.name ?? '';
  const itemOf = ({ fields }: ChainEvent): unknown => {
    const { maybe_item, item = maybe_item } = fields as Record<string, unknown>;
    return item;
  };
  const cause = scope.block.events
    .slice(Math.max(event.index - LONGEST_MEMBER_CALL, 0), event.index)
    .findLast(
      (other) => isEvent(other, pallet, 'Issued', 'Burned', 'AttributeSet') && itemOf(other) === e.membership_id,
    );
  return async (ctx) => {
    const { collection } = (cause?.fields ?? {}) as { collection?: unknown };
    const token = cause && (await newestToken(ctx, tokenRef(pallet, collection, e.membership_id)));
    const membership = token && (await ctx.get(Membership, token.id));
    if (membership) ctx.concerns = { accounts: [membership.accountId], communityId: membership.communityId };
  };
});
