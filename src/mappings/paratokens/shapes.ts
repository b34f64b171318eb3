import type { Integer } from '../../chain/values.js';
import { integer, struct } from '../core/shapes.js';
import type { Shape } from '../core/shapes.js';

/** Token ids from `start` up to, but not including, `end`. */
export interface Range {
  start: Integer;
  end: Integer;
}

export function listOf<Value>(shape: Shape<Value>): Shape<Value[]> {
  return { name: `Vec<${shape.name}>`, fits: (type) => type.type === 'sequence' && shape.fits(type.value) };
}

export const chunk: Shape<Range[]> = listOf(struct({ start: integer, end: integer }));
