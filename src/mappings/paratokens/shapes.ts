import type { Integer } from '../../chain/values.js';
import { integer, listOf, struct } from '../core/shapes.js';
import type { Shape } from '../core/shapes.js';

/** Token ids from `start` up to, but not including, `end`. */
export interface Range {
  start: Integer;
  end: Integer;
}

export const chunk: Shape<Range[]> = listOf(struct({ start: integer, end: integer }));
