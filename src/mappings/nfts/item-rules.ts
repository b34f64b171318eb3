import type { ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import type { Hex, Integer } from '../../chain/values.js';
import { on, withoutEffect } from '../engine/adapter.js';
import type { EventRule } from '../engine/adapter.js';
import type { Step } from '../engine/context.js';
import type { Scope } from '../engine/scope.js';
import { account, anything, integer } from '../engine/shapes.js';
import { nativeAsset } from '../assets/native/state.js';
import { collectionRef, liveCollection, upsertCollection } from './collections.js';
import { endCollection, itemBurned } from './rows.js';
import { refreshCollection, refreshToken } from './state.js';
import type { NftPallet } from './state.js';
import { mintToken, setDelegates, tokenRef, transferToken } from './tokens.js';
import type { Sale } from './tokens.js';

const collection = anything;
const item = anything;

/** Recognises a transfer that another pallet made as part of a sale. */
export type SaleFinder = (scope: Scope, transfer: ChainEvent) => Promise<Sale | undefined>;

export interface ItemRules {
  /** The events that pallet-nfts and pallet-uniques have in common. */
  events: Record<string, EventRule>;
  rereadCollection: EventRule;
  rereadItem: EventRule;
  /** For an event that names a collection and changes nothing. */
  onlyConcerns: (reason: string) => EventRule;
}

export function concernsCollection(pallet: NftPallet, id: unknown): Step {
  return async (ctx) => {
    ctx.participants.communityId = (await liveCollection(ctx, collectionRef(pallet.name, id)))?.communityId;
  };
}

/** `rule` makes each rule, since the pallets name their events' fields in different ways. */
export function itemRules(pallet: NftPallet, rule: typeof on, findOtherSale?: SaleFinder): ItemRules {
  const { name } = pallet;
  const created = (owner: 'creator' | 'owner'): EventRule =>
    rule({ collection, [owner]: account }, (e, scope) => {
      refreshCollection(scope, pallet, e.collection);
      return (ctx) => upsertCollection(ctx, collectionRef(name, e.collection), { ownerId: e[owner] as Hex });
    });
  const onlyConcerns = (reason: string): EventRule =>
    withoutEffect(
      reason,
      rule({ collection }, (e) => concernsCollection(pallet, e.collection)),
    );
  const events = {
    // Created names the owner `creator`, and the admin `owner`.
    Created: created('creator'),
    ForceCreated: created('owner'),
    Destroyed: rule({ collection }, (e) => (ctx) => endCollection(ctx, collectionRef(name, e.collection))),
    Issued: rule({ collection, item, owner: account }, (e, scope) => {
      refreshToken(scope, pallet, e.collection, e.item);
      return (ctx) => mintToken(ctx, tokenRef(name, e.collection, e.item), e.owner);
    }),
    Transferred: rule({ collection, item, from: account, to: account }, async (e, scope, event) => {
      if (pallet.mayKeepDelegates) refreshToken(scope, pallet, e.collection, e.item);
      const ref = tokenRef(name, e.collection, e.item);
      const sale = purchaseAfter(scope, event) ?? (await findOtherSale?.(scope, event));
      return async (ctx) => {
        await transferToken(ctx, ref, e.from, e.to, sale);
        await setDelegates(ctx, ref, []);
      };
    }),
    // Its price goes into the row of the Transferred before it.
    ItemBought: on({ collection, price: integer }, (e) => concernsCollection(pallet, e.collection)),
    Burned: rule(
      { collection, item, owner: account },
      (e) => (ctx) => itemBurned(ctx, tokenRef(name, e.collection, e.item), e.owner),
    ),
    Redeposited: onlyConcerns('Only deposits change, and those show in the native balances.'),
    OwnershipAcceptanceChanged: withoutEffect('Consent to own a collection changes nothing until OwnerChanged.'),
  };
  return {
    events,
    onlyConcerns,
    rereadCollection: rule({ collection }, (e, scope) => {
      refreshCollection(scope, pallet, e.collection);
      return concernsCollection(pallet, e.collection);
    }),
    rereadItem: rule({ collection, item }, (e, scope) => {
      refreshToken(scope, pallet, e.collection, e.item);
      return concernsCollection(pallet, e.collection);
    }),
  };
}

/** A purchase is a Transferred and then at once an ItemBought. Together they are one change of owner. */
function purchaseAfter({ block, layout }: Scope, transfer: ChainEvent): Sale | undefined {
  const next = block.events[transfer.index + 1];
  if (!isEvent(next, transfer.pallet, 'ItemBought')) return undefined;
  return { asset: nativeAsset(layout), amount: BigInt((next.fields as { price: Integer }).price) };
}
