// pallet-commodities and its rework, under any name and in any number of instances.
import type { Block, Call, ChainEvent } from '../../../chain/block.js';
import { isEvent } from '../../../chain/events.js';
import { collectAccounts } from '../../../chain/runtime/account-finder.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import { type Hex, type Integer, localIdOf } from '../../../chain/values.js';
import { accountsIn } from '../../engine/activity.js';
import { type Adapter, on, rule } from '../../engine/adapter.js';
import { account, anything, type Shape } from '../../engine/shapes.js';
import type { Scope } from '../../engine/state.js';
import { soleCollectionToken, touchSoleCollection } from '../rows.js';
import {
  type Burned,
  type Counted,
  handleBurned,
  handleCounted,
  handleMinted,
  handleTransferred,
  type Minted,
} from './handlers.js';
import { commodityKeys, touchChange, touchDelegate, touchOperator } from './state.js';
import { type ItemStorage, itemStorageOf, storedItem } from './storage.js';

/** What one event says: after it, the item is this account's, or with no owner it is burned. */
interface ItemEvent {
  event: ChainEvent;
  id: unknown;
  owner: Hex | undefined;
}

const idAndOwner = { 0: anything, 1: account };
/** An event of one unnamed field is decoded as that field. */
const onlyId: Shape<unknown> = { name: '(id)', fits: (type) => type.type === 'lookupEntry' };

export function commodityAdapters({ pallets }: Runtime): Adapter[][] {
  return pallets.flatMap((pallet) => itemStorageOf(pallet) ?? []).map((items) => [commodityAdapter(items)]);
}

function commodityAdapter(items: ItemStorage): Adapter {
  return {
    pallet: items.pallet,
    events: {
      Minted: on(idAndOwner, (e, scope, event) => readMint(items, e[0], e[1], scope, event), handleMinted),
      Transferred: on(
        idAndOwner,
        async (e, scope, event) => ({ ...(await readDeparture(items, event, scope)), to: e[1] }),
        handleTransferred,
      ),
      Burned: {
        ...rule((event: ChainEvent, scope) => readDeparture(items, event, scope), handleBurned),
        shape: onlyId,
      },
    },
    calls: items.hasApprovals ? approvalCalls(items) : {},
    block: rule((_, scope) => readBlock(items, scope), handleCounted),
    storage: items.needs,
    keys: commodityKeys(items),
  };
}

/** The rework's approvals have no events. */
function approvalCalls(items: ItemStorage): Adapter['calls'] {
  return {
    approve: rule<Call>(({ args }, scope) => touchDelegate(scope, items, args.token_id)),
    set_approval_for_all: rule<Call>(({ pallet, args, origin: { account: ownerId } }, scope) => {
      if (ownerId) touchOperator(scope, { pallet, ownerId, operatorId: args.target_account as Hex });
    }),
  };
}

/** The info comes from storage, or from the call if the item did not outlive its block. */
async function readMint(items: ItemStorage, id: unknown, owner: Hex, scope: Scope, event: ChainEvent): Promise<Minted> {
  const stored = await items.item(scope.block.storage, id);
  const item = stored ? { ...stored, owner } : storedItem(owner, infoInCall(scope.block, event, owner));
  return { token: soleCollectionToken(items.pallet, id), item };
}

function infoInCall({ events, calls }: Block, event: ChainEvent, owner: Hex): unknown {
  const { pallet } = event;
  const mints = calls
    .filter((call) => call.succeeded && call.pallet === pallet && call.name === 'mint')
    .map(({ args }) => Object.values(args))
    .filter(([to]) => to === owner);
  const minted = events.filter(
    (other) => isEvent(other, pallet, 'Minted') && other.call && itemEventOf(other).owner === owner,
  );
  // Each mint that succeeds gives one event, so the two lists pair up unless a call was not seen.
  return mints.length === minted.length ? mints[minted.indexOf(event)]?.[1] : undefined;
}

/** For a transfer or a burn, neither of which says whose the item was. */
async function readDeparture(items: ItemStorage, event: ChainEvent, scope: Scope): Promise<Burned> {
  const found = itemEventOf(event);
  const token = soleCollectionToken(items.pallet, found.id);
  const isFirst = eventsByItem(scope, items.pallet).get(token.localId)?.[0]?.event === event;
  const stored = isFirst ? await items.item(scope.block.previous, found.id) : undefined;
  // Another pallet may have moved it earlier in this block.
  const signer = items.onlyOwnerActs ? signerOf(found) : undefined;
  return { token, before: signer ? { ...stored, owner: signer } : stored };
}

/** Old batches do not mark where each call's events end, so the call counts only if its arguments are the event's. */
function signerOf({ event, id, owner }: ItemEvent): Hex | undefined {
  const { call } = event;
  if (call?.pallet !== event.pallet) return undefined;
  const expected = owner === undefined ? [id] : [owner, id];
  return localIdOf(call.args) === localIdOf(expected) ? call.origin.account : undefined;
}

async function readBlock(items: ItemStorage, scope: Scope): Promise<Counted | undefined> {
  const { pallet } = items;
  const { storage, events } = scope.block;
  const isReconciled = scope.reconciled.has(pallet);
  if (!isReconciled && events.length === 0) return undefined;
  touchSoleCollection(scope, pallet);
  const [total, burned] = await Promise.all([
    storage.get<Integer>(pallet, 'Total'),
    storage.get<Integer>(pallet, 'Burned'),
    isReconciled || touchChanges(items, scope),
  ]);
  return { pallet, isReconciled, counts: { tokenCount: BigInt(total ?? 0), burnedCount: BigInt(burned ?? 0) } };
}

/** Touches each item that has an event, or that one of the block's accounts gained or lost. */
async function touchChanges(items: ItemStorage, scope: Scope): Promise<void> {
  const { block } = scope;
  for (const events of eventsByItem(scope, items.pallet).values()) {
    const last = events.at(-1) as ItemEvent;
    touchChange(scope, items, last.id, last);
  }
  const accounts = [...accountsOfOthers(block, items.pallet)];
  const changed = await Promise.all(accounts.map((who) => items.changedIds(block, who)));
  for (const id of changed.flat()) touchChange(scope, items, id);
}

/** Who calls another pallet, or is named in its calls or events. */
function accountsOfOthers({ runtime, calls, events }: Block, pallet: string): Set<Hex> {
  const accounts: Hex[] = [];
  for (const call of calls) {
    // A wrapper's calls are in the list themselves.
    if (call.pallet === pallet || 'call' in call.args || 'calls' in call.args) continue;
    if (call.origin.account) accounts.push(call.origin.account);
    collectAccounts(runtime.pallet(call.pallet)?.calls[call.name], call.args, accounts);
  }
  for (const event of events) {
    if (event.pallet === pallet || event.call?.pallet === pallet) continue;
    for (const who of accountsIn(runtime, event)) accounts.push(who);
  }
  return new Set(accounts);
}

function itemEventOf(event: ChainEvent): ItemEvent {
  const [id, owner] = (event.name === 'Burned' ? [event.fields] : event.fields) as [unknown, Hex?];
  return { event, id, owner };
}

/** The block's events of a pallet, in order, by local id. */
function eventsByItem(scope: Scope, pallet: string): Map<string, ItemEvent[]> {
  return scope.once(`commodity events of ${pallet}`, () => {
    const byItem = new Map<string, ItemEvent[]>();
    for (const event of scope.block.events) {
      if (!isEvent(event, pallet, 'Minted', 'Transferred', 'Burned')) continue;
      const found = itemEventOf(event);
      const localId = localIdOf(found.id);
      byItem.set(localId, [...(byItem.get(localId) ?? []), found]);
    }
    return byItem;
  });
}
