import type { Hex } from '../../../chain/values.js';
import { Approval, Token } from '../../../model/entities.js';
import { COLUMNS_ONLY, columnsIn, type KeyMapping, rowsIn, type Scope, type State } from '../../engine/state.js';
import {
  itemRows,
  soleCollection,
  soleCollectionState,
  soleCollectionToken,
  type StoredItem,
  type TokenKey,
} from '../rows.js';
import { setDelegates } from '../tokens.js';
import { handleSilentChange, type SilentChange } from './handlers.js';
import type { ItemStorage } from './storage.js';

interface Key extends TokenKey {
  items: ItemStorage;
  /** As the chain has it. */
  id: unknown;
  /** Who had it when it was last seen. */
  owner?: Hex;
}

interface ChangeKey extends Key {
  hasEvent: boolean;
}

/** An account that may move all of another's items. */
type Operator = Pick<Approval, 'pallet' | 'ownerId' | 'operatorId'>;

const itemState: State<Key, StoredItem, Token> = {
  ...itemRows,
  read: ({ items, id, owner }, { block }) => items.item(block.storage, id, owner),
};

/** For an item that a block is seen to have changed. Its history gets a mint, a transfer or a burn, not a snapshot. */
const changeState: State<ChangeKey, SilentChange, Token> = {
  ...COLUMNS_ONLY,
  entity: Token,
  idOf: (key) => itemRows.idOf(key),
  read: readChange,
  write: (_, change, ctx) => handleSilentChange(change, ctx),
};

const delegateState: State<Key, StoredItem, Approval> = {
  ...COLUMNS_ONLY,
  entity: Approval,
  idOf: (key) => itemRows.idOf(key),
  read: (key, scope) => itemState.read(key, scope),
  write: ({ token }, { delegates = [] }, ctx) => setDelegates(ctx, token, delegates),
};

const operatorState: State<Operator, true, Approval> = {
  entity: Approval,
  idOf: approvalId,
  async read({ pallet, ownerId, operatorId }, { block }) {
    const isApproved = await block.storage.get<boolean>(pallet, 'ApprovalForAll', ownerId, operatorId);
    return isApproved ? true : undefined;
  },
  find: (operator, ctx) => ctx.get(Approval, approvalId(operator)),
  write: (operator, _, ctx) => ctx.save(Approval, { id: approvalId(operator), ...operator }),
  owns: (row, pallet) => row.pallet === pallet && !row.tokenId,
  end: (row, ctx) => ctx.remove(Approval, row.id),
};

export function commodityKeys(items: ItemStorage): KeyMapping[] {
  const { pallet, owners } = items;
  const keys = [
    // The counts are written by `handleCounted`, since the block's tokens must come first.
    ...['Total', 'Burned'].map((counter) =>
      columnsIn(pallet, counter, soleCollectionState, () => [{ collection: soleCollection(pallet) }]),
    ),
    rowsIn(pallet, items.items, itemState, (entry) =>
      items.itemsIn(entry).map(([id, { owner }]) => itemKey(items, id, owner)),
    ),
  ];
  if (owners) keys.push(columnsIn(pallet, owners, itemState, ({ keys: [id] }) => [itemKey(items, id)]));
  if (!items.hasApprovals) return keys;
  const operators = rowsIn(pallet, 'ApprovalForAll', operatorState, ({ keys: [owner, operator] }) => [
    { pallet, ownerId: owner as Hex, operatorId: operator as Hex },
  ]);
  return [...keys, operators];
}

/** `lastEvent` is the item's last in the block. It has no owner if it is a burn. */
export function touchChange(scope: Scope, items: ItemStorage, id: unknown, lastEvent?: { owner?: Hex }): void {
  scope.touch(changeState, { ...itemKey(items, id, lastEvent?.owner), hasEvent: !!lastEvent });
}

export function touchDelegate(scope: Scope, items: ItemStorage, id: unknown): void {
  scope.touch(delegateState, itemKey(items, id));
}

export function touchOperator(scope: Scope, operator: Operator): void {
  scope.touch(operatorState, operator);
}

function itemKey(items: ItemStorage, id: unknown, owner?: Hex): Key {
  return { items, id, owner, token: soleCollectionToken(items.pallet, id) };
}

function approvalId({ pallet, ownerId, operatorId }: Operator): string {
  return `${pallet}-${ownerId}-${operatorId}`;
}

async function readChange({ token, items, id, owner, hasEvent }: ChangeKey, { block }: Scope): Promise<SilentChange> {
  const [before, after] = await Promise.all([
    hasEvent ? undefined : items.item(block.previous, id),
    items.item(block.storage, id),
  ]);
  return { token, before, lastOwner: hasEvent ? owner : before?.owner, after };
}
