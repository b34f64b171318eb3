import type { Pallet } from '../../chain/runtime/pallet.js';
import { each } from '../engine/adapter.js';
import type { Adapter } from '../engine/adapter.js';
import { anything, bytes, optional } from '../engine/shapes.js';
import { attributeRef, removeAttribute, upsertAttribute } from './attributes.js';
import { itemRules } from './item-rules.js';
import { loadNfts } from './state.js';
import { onAnySpelling } from './uniques-fields.js';
import { OWNER_NAMESPACE, uniquesNeeds, uniquesStorage } from './uniques-storage.js';

/** ItemStatusChanged, once AssetStatusChanged, is about a collection in spite of its name. */
const COLLECTION_EVENTS = `OwnerChanged TeamChanged CollectionMaxSupplySet
  CollectionFrozen CollectionThawed CollectionMetadataSet CollectionMetadataCleared ItemStatusChanged
  ClassFrozen ClassThawed ClassMetadataSet ClassMetadataCleared AssetStatusChanged`;
const ITEM_EVENTS =
  'Frozen Thawed ApprovedTransfer ApprovalCancelled MetadataSet MetadataCleared ItemPriceSet ItemPriceRemoved';

const attribute = { collection: anything, maybe_item: optional(anything), key: bytes };

export function isUniques(pallet: Pallet): boolean {
  return pallet.hasStorage('Class', 'Asset', 'InstanceMetadataOf') && pallet.hasEvents('Issued');
}

export function palletUniques(name: string): Adapter {
  const pallet = uniquesStorage(name);
  const { events, rereadCollection, rereadItem } = itemRules(pallet, onAnySpelling);
  return {
    pallet: name,
    storage: uniquesNeeds(name),
    events: {
      ...events,
      ...each(COLLECTION_EVENTS, rereadCollection),
      ...each(ITEM_EVENTS, rereadItem),
      AttributeSet: onAnySpelling({ ...attribute, value: bytes }, (e) => {
        const ref = attributeRef(name, [e.collection, e.maybe_item, OWNER_NAMESPACE, e.key]);
        return (ctx) => upsertAttribute(ctx, ref, e.value);
      }),
      AttributeCleared: onAnySpelling(attribute, (e) => {
        const ref = attributeRef(name, [e.collection, e.maybe_item, OWNER_NAMESPACE, e.key]);
        return (ctx) => removeAttribute(ctx, ref);
      }),
    },
    loadState: (scope) => loadNfts(scope, pallet),
  };
}
