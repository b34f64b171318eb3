import type { Runtime } from '../../chain/runtime/runtime.js';
import type { StorageItem } from '../../chain/runtime/storage-item.js';
import { describeType } from '../../chain/runtime/types.js';
import type { Shape } from './shapes.js';

/** What an adapter needs a storage item's keys and value to be. */
export interface ItemShape {
  keys: Shape<unknown>[];
  value: Shape<unknown>;
}

/** A storage item that an adapter reads. One of its shapes must fit the runtime. */
export interface StorageNeed {
  pallet: string;
  item: string;
  shapes: ItemShape[];
  /** Whether the adapter is also right on a runtime that lacks the item. */
  isOptional: boolean;
}

type Items = Record<string, ItemShape | ItemShape[]>;

export function map(keys: Shape<unknown>[], value: Shape<unknown>): ItemShape {
  return { keys, value };
}

export function plain(value: Shape<unknown>): ItemShape {
  return { keys: [], value };
}

/** Items that the pallet must have. A part that no pallet plays needs none. */
export function required(pallet: string | undefined, items: Items): StorageNeed[] {
  return needs(pallet, items, false);
}

/** Items that only some runtimes have. */
export function ifPresent(pallet: string | undefined, items: Items): StorageNeed[] {
  return needs(pallet, items, true);
}

function needs(pallet: string | undefined, items: Items, isOptional: boolean): StorageNeed[] {
  if (!pallet) return [];
  return Object.entries(items).map(([item, shapes]) => ({ pallet, item, shapes: [shapes].flat(), isOptional }));
}

/** Says how the runtime's item differs from what is needed, if it does. */
export function storageMismatch(
  runtime: Runtime,
  { pallet, item, shapes, isOptional }: StorageNeed,
): string | undefined {
  const actual = runtime.pallet(pallet)?.item(item);
  if (actual ? shapes.some((shape) => fits(shape, actual)) : isOptional) return undefined;
  const known = shapes.map(({ keys, value }) =>
    describeItem(
      keys.map(({ name }) => name),
      value.name,
    ),
  );
  const found =
    actual &&
    describeItem(
      actual.keyTypes.map((key) => describeType(key)),
      describeType(actual.valueType),
    );
  return `${pallet}.${item}\n    The chain has: ${found ?? 'no such item'}\n    Plaza knows:   ${known.join(' or ')}`;
}

function fits({ keys, value }: ItemShape, { keyTypes, valueType }: StorageItem): boolean {
  if (keys.length !== keyTypes.length) return false;
  return keyTypes.every((type, position) => keys[position]?.fits(type)) && value.fits(valueType);
}

function describeItem(keys: string[], value: string): string {
  return keys.length > 0 ? `[${keys.join(', ')}] -> ${value}` : value;
}
