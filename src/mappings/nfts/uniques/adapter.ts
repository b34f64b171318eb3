import type { ChainEvent } from '../../../chain/block.js';
import type { Runtime } from '../../../chain/runtime/runtime.js';
import type { Type } from '../../../chain/runtime/types.js';
import { toBuffer } from '../../../chain/values.js';
import { type Adapter, type EventRule, on } from '../../engine/adapter.js';
import { anything, bytes, either, type Fields, optional, struct, type ValuesOf } from '../../engine/shapes.js';
import type { Scope } from '../../engine/state.js';
import { readTransfer, sharedRules, TRANSFER } from '../adapter.js';
import { attributeRef } from '../attributes.js';
import { handleAttributeCleared, handleAttributeSet, handleItemTransferred } from '../handlers.js';
import type { AttributeKey } from '../rows.js';
import { nftKeys, touchItem } from '../state.js';
import { OWNER_NAMESPACE, uniquesPallet, uniquesStorage } from './state.js';

/** ItemStatusChanged, once AssetStatusChanged, is about a collection in spite of its name. */
const COLLECTION_EVENTS = [
  ...['OwnerChanged', 'TeamChanged', 'CollectionMaxSupplySet', 'ItemStatusChanged', 'AssetStatusChanged'],
  ...['CollectionFrozen', 'CollectionThawed', 'CollectionMetadataSet', 'CollectionMetadataCleared'],
  ...['ClassFrozen', 'ClassThawed', 'ClassMetadataSet', 'ClassMetadataCleared'],
];
const ITEM_EVENTS = [
  ...['Frozen', 'Thawed', 'ApprovedTransfer', 'ApprovalCancelled'],
  ...['MetadataSet', 'MetadataCleared', 'ItemPriceSet', 'ItemPriceRemoved'],
];
const EARLY_NAMES: Record<string, string> = { collection: 'class', item: 'instance', maybe_item: 'maybe_instance' };

const attribute = { collection: anything, maybe_item: optional(anything), key: bytes };

export function uniquesAdapters({ pallets }: Runtime): Adapter[][] {
  return pallets
    .filter((pallet) => pallet.hasStorage('Class', 'Asset', 'InstanceMetadataOf') && pallet.hasEvents('Issued'))
    .map(({ name }) => [uniquesAdapter(name)]);
}

function uniquesAdapter(name: string): Adapter {
  const pallet = uniquesPallet(name);
  return {
    pallet: name,
    events: {
      ...sharedRules(pallet, onAnySpelling, COLLECTION_EVENTS, ITEM_EVENTS),
      Transferred: onAnySpelling(
        TRANSFER,
        (e, scope, event) => {
          // In early versions the delegate outlives a transfer.
          touchItem(scope, pallet, e.collection, e.item);
          return readTransfer(e, scope, event);
        },
        handleItemTransferred,
      ),
      AttributeSet: onAnySpelling(
        { ...attribute, value: bytes },
        (e) => ({ ...attributeIn(name, e), value: e.value }),
        handleAttributeSet,
      ),
      AttributeCleared: onAnySpelling(attribute, (e) => attributeIn(name, e), handleAttributeCleared),
    },
    storage: uniquesStorage(name),
    keys: nftKeys(pallet),
  };
}

function attributeIn(pallet: string, e: ValuesOf<typeof attribute>): AttributeKey {
  return { attribute: attributeRef(pallet, [e.collection, e.maybe_item, OWNER_NAMESPACE, e.key]) };
}

/**
 * Like `on`, for an event in any of its three spellings: a tuple, then with classes and instances, then with
 * collections and items. The order never changed, so give the event's first fields, in order.
 */
const onAnySpelling = ((fields: Fields, read: never, handler: never): EventRule => {
  const rule = on(fields, read, handler);
  const names = Object.keys(fields);
  const early = Object.fromEntries(Object.entries(fields).map(([name, shape]) => [earlyName(name), shape]));
  const byPosition = Object.fromEntries(Object.values(fields).entries());
  const shape = either(rule.shape, struct(early), struct(byPosition));
  return {
    shape: { name: shape.name, fits: (type) => shape.fits(asTuple(type)) },
    read(event, scope) {
      const values = valuesInOrder(event, scope, names);
      const named = Object.fromEntries(names.map((name, position) => [name, values[position]]));
      return rule.read({ ...event, fields: named }, scope);
    },
    handler,
  };
}) as typeof on;

function earlyName(name: string): string {
  return EARLY_NAMES[name] ?? name;
}

/** An event of one unnamed field has that field's type. */
function asTuple(type: Type): Type {
  return type.type === 'lookupEntry' ? { type: 'tuple', value: [type.value], innerDocs: [] } : type;
}

function valuesInOrder({ pallet, name, fields }: ChainEvent, { block }: Scope, names: string[]): unknown[] {
  const type = block.runtime.pallet(pallet)?.events[name];
  if (type?.type === 'lookupEntry') return [fields];
  // A tuple of nothing but u8 decodes as bytes.
  if (type?.type !== 'struct') return typeof fields === 'string' ? [...toBuffer(fields)] : (fields as unknown[]);
  const named = fields as Record<string, unknown>;
  return names.map((field) => named[field] ?? named[earlyName(field)]);
}
