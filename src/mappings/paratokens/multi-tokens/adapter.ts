// MultiTokens, from Efinity's second runtime to Enjin's Matrixchain.
import type { Block, Call } from '../../../chain/block.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import type { Bytes, Hex, Integer, Variant } from '../../../chain/values.js';
import { type Adapter, each, type EventRule, NO_EFFECT, on, rule } from '../../engine/adapter.js';
import { account, bytes, integer, listOf, oneOf, optional, struct, type ValuesOf } from '../../engine/shapes.js';
import type { Scope } from '../../engine/state.js';
import { collectionRef } from '../../nfts/collections.js';
import { tokenRef } from '../../nfts/tokens.js';
import {
  type AttributeWritten,
  handleAttributeWritten,
  handleCollectionCreated,
  handleCollectionDestroyed,
} from '../handlers.js';
import { attributeKey, type AttributeKeys } from '../state.js';
import { type AttributesReplaced, handleAttributesReplaced, handleTokenCreated } from './handlers.js';
import { movementEvents } from './movements.js';
import { multiTokensStorage } from './records.js';
import {
  hasAccountFirst,
  multiTokensKeys,
  touchAccountFreeze,
  touchCollection,
  touchCollectionApprovals,
  touchHolding,
  touchToken,
} from './state.js';

type FreezeTarget =
  | Variant<'Collection', undefined>
  | Variant<'Token', Integer | { token_id: Integer }>
  | Variant<'CollectionAccount', Hex>
  | Variant<'TokenAccount', { token_id: Integer; account_id: Hex }>;

const COLLECTION = { collection_id: integer };
const TOKEN = { ...COLLECTION, token_id: integer };
const COLLECTION_OR_TOKEN = { ...COLLECTION, token_id: optional(integer) };
const ATTRIBUTE = { ...COLLECTION_OR_TOKEN, key: bytes };
const freezeTarget = oneOf<FreezeTarget>('Collection', 'Token', 'CollectionAccount', 'TokenAccount');

const EVENTS_WITHOUT_EFFECT = [
  // The counter of collection ids is no entity.
  'NextCollectionIdUpdated',
  // The state is reconciled once, when a migration ends.
  ...['MigrationStep', 'MigrationStatusUpdated'],
  // Storage deposits are no entity, and the native balance has its own events.
  ...['TokenAccountDepositUpdated', 'CollectionDepositRecalculationInProgress', 'CollectionDepositUpdateCompleted'],
  // They mark the progress of a claim from Ethereum, whose tokens have their own events.
  ...['ClaimTokensInitiated', 'ClaimTokensCompleted'],
  // It reports a migration of approvals that was refused.
  'CollectionAccountApprovalsMismatch',
  // Token groups are no entity. A token lists its groups in its info.
  ...['TokenGroupCreated', 'TokenGroupDestroyed', 'TokenGroupAttributeSet', 'TokenGroupAttributeRemoved'],
];

export function multiTokensAdapter(runtime: Runtime, pallet: string): Adapter {
  return {
    pallet,
    events: {
      ...each(EVENTS_WITHOUT_EFFECT, NO_EFFECT),
      ...collectionEvents(pallet),
      ...tokenEvents(pallet),
      ...accountEvents(pallet),
      ...movementEvents(),
      AttributeSet: on(
        { ...ATTRIBUTE, value: bytes },
        (e) => attributeWritten(pallet, e, e.value),
        handleAttributeWritten,
      ),
      AttributeRemoved: on(ATTRIBUTE, (e) => attributeWritten(pallet, e), handleAttributeWritten),
      // Storage says which it was.
      ...each(
        ['Frozen', 'Thawed'],
        [
          on({ ...COLLECTION, freeze_type: freezeTarget }, (e, scope) => touchFrozen(scope, pallet, e, e.freeze_type)),
          on({ ...COLLECTION, thaw_type: freezeTarget }, (e, scope) => touchFrozen(scope, pallet, e, e.thaw_type)),
        ],
      ),
    },
    // These are not known to emit an event for each attribute.
    calls: each(['force_set_attribute', 'remove_all_attributes'], rule(readAttributes, handleAttributesReplaced)),
    storage: multiTokensStorage(pallet),
    keys: multiTokensKeys(pallet, hasAccountFirst(runtime, pallet)),
    migration: { event: 'MigrationStatusUpdated', isRunning: (block) => isMigrating(block, pallet) },
  };
}

function collectionEvents(pallet: string): Record<string, EventRule | EventRule[]> {
  return {
    CollectionCreated: on(
      { ...COLLECTION, owner: account },
      (e, scope) => {
        touchCollection(scope, pallet, e.collection_id);
        return { collection: collectionRef(pallet, e.collection_id), owner: e.owner };
      },
      handleCollectionCreated,
    ),
    CollectionDestroyed: on(
      COLLECTION,
      (e) => ({ collection: collectionRef(pallet, e.collection_id) }),
      handleCollectionDestroyed,
    ),
    ...each(
      ['CollectionMutated', 'CollectionTransferred', 'CollectionTransferCancelled', 'CollectionUpgraded'],
      on(COLLECTION, (e, scope) => touchCollection(scope, pallet, e.collection_id)),
    ),
    // A forced write, which may give rows to what storage already has under the collection.
    CollectionUpdated: on(COLLECTION, (e, scope) => {
      touchCollection(scope, pallet, e.collection_id);
      scope.touchAll(pallet, 'Collections', e.collection_id);
    }),
    ClaimedCollections: [
      on({ collection_ids: listOf(integer) }, (e, scope) => {
        for (const id of e.collection_ids) touchCollection(scope, pallet, id);
      }),
      on({ collection_ids: listOf(struct({ native: integer })) }, (e, scope) => {
        for (const { native } of e.collection_ids) touchCollection(scope, pallet, native);
      }),
    ],
  };
}

function tokenEvents(pallet: string): Record<string, EventRule> {
  return {
    TokenCreated: on(
      TOKEN,
      (e, scope) => {
        touchToken(scope, pallet, e.collection_id, e.token_id);
        return { token: tokenRef(pallet, e.collection_id, e.token_id) };
      },
      handleTokenCreated,
    ),
    ...each(
      ['TokenMutated', 'TokenUpgraded', 'Infused', 'TokenGroupAdded', 'TokenGroupRemoved', 'TokenGroupsUpdated'],
      on(TOKEN, (e, scope) => touchToken(scope, pallet, e.collection_id, e.token_id)),
    ),
    // A forced write, as CollectionUpdated is.
    TokenUpdated: on(TOKEN, (e, scope) => {
      touchToken(scope, pallet, e.collection_id, e.token_id);
      scope.touchAll(pallet, 'Tokens', e.collection_id, e.token_id);
    }),
  };
}

function accountEvents(pallet: string): Record<string, EventRule> {
  const inCollection = { ...COLLECTION, account_id: account };
  return {
    ...each(
      [
        ...['TokenAccountCreated', 'TokenAccountDestroyed', 'TokenAccountUpdated', 'TokenAccountUpgraded'],
        ...['Reserved', 'Unreserved', 'Locked', 'Unlocked', 'BalanceSet'],
      ],
      on({ ...TOKEN, account_id: account }, (e, scope) => {
        touchHolding(scope, pallet, e.collection_id, e.token_id, e.account_id);
      }),
    ),
    ...each(
      ['CollectionAccountCreated', 'CollectionAccountDestroyed', 'CollectionAccountApprovalsUpdated'],
      on(inCollection, (e, scope) => touchCollectionApprovals(scope, pallet, e.collection_id, e.account_id)),
    ),
    CollectionAccountUpdated: on(inCollection, (e, scope) => {
      touchCollectionApprovals(scope, pallet, e.collection_id, e.account_id);
      touchAccountFreeze(scope, pallet, e.collection_id, e.account_id);
    }),
    ...each(
      ['Approved', 'Unapproved'],
      on({ ...COLLECTION_OR_TOKEN, owner: account }, (e, scope) => {
        if (e.token_id === undefined) touchCollectionApprovals(scope, pallet, e.collection_id, e.owner);
        else touchHolding(scope, pallet, e.collection_id, e.token_id, e.owner);
      }),
    ),
    ClaimedTokens: on({ account_id: account, asset_ids: listOf(struct(TOKEN)) }, (e, scope) => {
      for (const { collection_id, token_id } of e.asset_ids) {
        touchHolding(scope, pallet, collection_id, token_id, e.account_id);
      }
    }),
  };
}

function touchFrozen(
  scope: Scope,
  pallet: string,
  e: ValuesOf<typeof COLLECTION>,
  { type, value }: FreezeTarget,
): void {
  switch (type) {
    case 'Collection':
      return touchCollection(scope, pallet, e.collection_id);
    case 'Token':
      return touchToken(scope, pallet, e.collection_id, typeof value === 'object' ? value.token_id : value);
    case 'CollectionAccount':
      return touchAccountFreeze(scope, pallet, e.collection_id, value);
    case 'TokenAccount':
      return touchHolding(scope, pallet, e.collection_id, value.token_id, value.account_id);
  }
}

function attributeWritten(pallet: string, e: ValuesOf<typeof ATTRIBUTE>, value?: Bytes): AttributeWritten {
  const { attribute } = attributeKey(pallet, [e.collection_id, e.token_id, e.key]);
  return { attribute, value };
}

/** Those of one token, or with no token the collection's own. */
async function readAttributes({ pallet, args }: Call, { block }: Scope): Promise<AttributesReplaced> {
  const ids = [args.collection_id as Integer, args.token_id as Integer | undefined];
  const entries = await block.storage.entries<AttributeKeys, { value: Bytes }>(pallet, 'Attributes', ...ids);
  return {
    subject: { collection: collectionRef(pallet, ids[0]), item: ids[1]?.toString() },
    attributes: entries.map(({ keys, value: { value } }) => ({ key: keys[2], value })),
  };
}

async function isMigrating({ storage }: Block, pallet: string): Promise<boolean> {
  const status = await storage.get<Variant>(pallet, 'MigrationStatus');
  return status?.type === 'InProgress';
}
