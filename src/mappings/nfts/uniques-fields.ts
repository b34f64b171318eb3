import type { Type } from '../../chain/runtime/types.js';
import { toBuffer } from '../../chain/values.js';
import { on } from '../engine/adapter.js';
import type { EventRule } from '../engine/adapter.js';
import { struct } from '../engine/shapes.js';
import type { Fields, Shape } from '../engine/shapes.js';

const EARLY_NAMES: Record<string, string> = { collection: 'class', item: 'instance', maybe_item: 'maybe_instance' };

/**
 * Like `on`, for an event of pallet-uniques in any of its three spellings: a tuple, then with classes and instances,
 * then with collections and items. The order never changed, so give the event's first fields, in order.
 */
export const onAnySpelling = ((fields: Fields, read: never, handler?: never): EventRule => {
  const rule = on(fields, read, handler as never);
  const names = Object.keys(fields);
  const spelled = (spell: (name: string, position: number) => string | number): Shape<unknown> =>
    struct(Object.fromEntries(Object.entries(fields).map(([name, shape], i) => [spell(name, i), shape])));
  const shapes = [rule.shape, spelled((name) => EARLY_NAMES[name] ?? name), spelled((_, position) => position)];
  return {
    shape: {
      name: shapes.map(({ name }) => name).join(' or '),
      fits: (type) => {
        const asTuple: Type =
          type.type === 'lookupEntry' ? { type: 'tuple', value: [type.value], innerDocs: [] } : type;
        return shapes.some((shape) => shape.fits(asTuple));
      },
    },
    handler: rule.handler,
    read(event, scope) {
      const type = scope.block.runtime.pallet(event.pallet)?.events[event.name];
      const values = valuesInOrder(type, event.fields, names);
      return rule.read({ ...event, fields: Object.fromEntries(names.map((name, i) => [name, values[i]])) }, scope);
    },
  };
}) as typeof on;

function valuesInOrder(type: Type | undefined, fields: unknown, names: string[]): unknown[] {
  if (type?.type === 'lookupEntry') return [fields];
  // A tuple of nothing but u8 decodes as bytes.
  if (type?.type !== 'struct') return typeof fields === 'string' ? [...toBuffer(fields)] : (fields as unknown[]);
  const named = fields as Record<string, unknown>;
  return names.map((name) => named[name] ?? named[EARLY_NAMES[name] ?? name]);
}
