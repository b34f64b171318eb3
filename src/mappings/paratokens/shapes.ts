import type { Integer } from '../../chain/values.js';
import { integer, listOf, struct } from '../engine/shapes.js';
import type { Shape } from '../engine/shapes.js';

/** Token ids from `start` up to, but not including, `end`. */
export interface Range {
  start: Integer;
  end: Integer;
}

export const chunk: Shape<Range[]> = listOf(struct({ start: integer, end: integer }));
