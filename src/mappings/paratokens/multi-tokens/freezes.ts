import type { Hex, Integer, Variant } from '../../../chain/values.js';
import { on } from '../../engine/adapter.js';
import type { EventRule } from '../../engine/adapter.js';
import { integer, oneOf } from '../../engine/shapes.js';
import { Refresher } from './storage.js';

type Target =
  | Variant<'Collection', undefined>
  | Variant<'Token', Integer | { token_id: Integer }>
  | Variant<'CollectionAccount', Hex>
  | Variant<'TokenAccount', { token_id: Integer; account_id: Hex }>;

const target = oneOf<Target>('Collection', 'Token', 'CollectionAccount', 'TokenAccount');

/** For Frozen and Thawed alike, since storage says which it was. */
export function freezeRules(pallet: string): EventRule[] {
  return [
    on({ collection_id: integer, freeze_type: target }, ({ collection_id, freeze_type }, scope) =>
      refreshTarget(new Refresher(scope, pallet), collection_id, freeze_type),
    ),
    on({ collection_id: integer, thaw_type: target }, ({ collection_id, thaw_type }, scope) =>
      refreshTarget(new Refresher(scope, pallet), collection_id, thaw_type),
    ),
  ];
}

function refreshTarget(refresh: Refresher, collection: Integer, { type, value }: Target): void {
  switch (type) {
    case 'Collection':
      return refresh.collection(collection);
    case 'Token':
      return refresh.token(collection, typeof value === 'object' ? value.token_id : value);
    case 'CollectionAccount':
      return refresh.accountFreeze(collection, value);
    case 'TokenAccount':
      return refresh.holding(collection, value.token_id, value.account_id);
  }
}
