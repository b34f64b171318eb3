import type { Bytes, Integer } from '../../../chain/values.js';
import { each, on } from '../../engine/adapter.js';
import type { EventRule } from '../../engine/adapter.js';
import type { Step } from '../../engine/context.js';
import { account, bytes, integer, listOf, optional, struct } from '../../engine/shapes.js';
import type { Fields, ValuesOf } from '../../engine/shapes.js';
import { upsertCollection } from '../../nfts/collections.js';
import { attributeWritten } from '../attributes.js';
import { collectionEnded } from '../endings.js';
import { loadUnder } from './load.js';
import { Refresher } from './storage.js';
import { tokenOf } from './units.js';

const COLLECTION = { collection_id: integer };
const TOKEN = { ...COLLECTION, token_id: integer };
const EITHER = { ...COLLECTION, token_id: optional(integer) };

/** The events that move no units. Most only say which records to read again. */
export function stateEvents(pallet: string): Record<string, EventRule | EventRule[]> {
  type Adapt<F extends Fields> = (fields: ValuesOf<F>, refresh: Refresher) => Step | void | Promise<void>;
  const rule = <F extends Fields>(fields: F, adapt: Adapt<F>): EventRule =>
    on(fields, (values, scope) => adapt(values, new Refresher(scope, pallet)));
  const attribute = (fields: ValuesOf<typeof EITHER> & { key: Bytes }, refresh: Refresher, value?: Bytes): Step => {
    const subject = { collection: refresh.collectionRef(fields.collection_id), item: fields.token_id?.toString() };
    return (ctx) => attributeWritten(ctx, subject, fields.key, value);
  };
  return {
    CollectionCreated: rule({ ...COLLECTION, owner: account }, ({ collection_id, owner }, refresh) => {
      refresh.collection(collection_id);
      return (ctx) => upsertCollection(ctx, refresh.collectionRef(collection_id), { ownerId: owner });
    }),
    CollectionDestroyed: rule(COLLECTION, ({ collection_id }, refresh) => {
      return (ctx) => collectionEnded(ctx, refresh.collectionRef(collection_id));
    }),
    ...each(
      'CollectionMutated CollectionTransferred CollectionTransferCancelled CollectionUpgraded',
      rule(COLLECTION, ({ collection_id }, refresh) => refresh.collection(collection_id)),
    ),
    CollectionUpdated: rule(COLLECTION, ({ collection_id }, refresh) => {
      refresh.collection(collection_id);
      return loadIfNew(refresh, 'Collections', [collection_id]);
    }),
    TokenCreated: rule(TOKEN, ({ collection_id, token_id }, refresh) => {
      refresh.token(collection_id, token_id);
      return (ctx) => tokenOf(ctx, refresh.tokenRef(collection_id, token_id));
    }),
    ...each(
      'TokenMutated TokenUpgraded Infused TokenGroupAdded TokenGroupRemoved TokenGroupsUpdated',
      rule(TOKEN, ({ collection_id, token_id }, refresh) => refresh.token(collection_id, token_id)),
    ),
    TokenUpdated: rule(TOKEN, ({ collection_id, token_id }, refresh) => {
      refresh.token(collection_id, token_id);
      return loadIfNew(refresh, 'Tokens', [collection_id, token_id]);
    }),
    ...each(
      `TokenAccountCreated TokenAccountDestroyed TokenAccountUpdated TokenAccountUpgraded
       Reserved Unreserved Locked Unlocked BalanceSet`,
      rule({ ...TOKEN, account_id: account }, ({ collection_id, token_id, account_id }, refresh) =>
        refresh.holding(collection_id, token_id, account_id),
      ),
    ),
    ...each(
      'CollectionAccountCreated CollectionAccountDestroyed CollectionAccountApprovalsUpdated',
      rule({ ...COLLECTION, account_id: account }, ({ collection_id, account_id }, refresh) =>
        refresh.collectionApprovals(collection_id, account_id),
      ),
    ),
    CollectionAccountUpdated: rule({ ...COLLECTION, account_id: account }, ({ collection_id, account_id }, refresh) => {
      refresh.collectionApprovals(collection_id, account_id);
      refresh.accountFreeze(collection_id, account_id);
    }),
    ...each(
      'Approved Unapproved',
      rule({ ...EITHER, owner: account }, ({ collection_id, token_id, owner }, refresh) =>
        token_id === undefined
          ? refresh.collectionApprovals(collection_id, owner)
          : refresh.holding(collection_id, token_id, owner),
      ),
    ),
    AttributeSet: rule({ ...EITHER, key: bytes, value: bytes }, (fields, refresh) =>
      attribute(fields, refresh, fields.value),
    ),
    AttributeRemoved: rule({ ...EITHER, key: bytes }, attribute),
    ClaimedCollections: [
      rule({ collection_ids: listOf(integer) }, ({ collection_ids }, refresh) => {
        for (const id of collection_ids) refresh.collection(id);
      }),
      rule({ collection_ids: listOf(struct({ native: integer })) }, ({ collection_ids }, refresh) => {
        for (const { native } of collection_ids) refresh.collection(native);
      }),
    ],
    ClaimedTokens: rule({ account_id: account, asset_ids: listOf(struct(TOKEN)) }, (claim, refresh) => {
      for (const { collection_id, token_id } of claim.asset_ids)
        refresh.holding(collection_id, token_id, claim.account_id);
    }),
  };
}

/** Forced writes come in any order, so a new record may find its tokens or holders already in storage. */
async function loadIfNew(refresh: Refresher, item: string, ids: Integer[]): Promise<void> {
  if (!(await refresh.scope.block.previous.get(refresh.pallet, item, ...ids))) await loadUnder(refresh, ids);
}
