import { coerceInputValue } from 'graphql';
import type { Catalog } from '../catalog.js';
import { badInput } from '../errors.js';
import { FilterParser } from '../input/filter.js';
import { totalOrder } from '../input/order.js';
import { isGiven } from '../input/paging.js';
import { DEFAULT_LIMITS } from '../limits.js';
import { heightOf } from '../request/heights.js';
import type { MomentArguments } from '../request/heights.js';
import { filterType } from '../schema/filter-types.js';
import { Registry } from '../schema/registry.js';
import type { Condition, Row } from '../sql/plan.js';
import { placeOf, selectRows } from '../sql/select-rows.js';
import { printForParents } from '../sql/select.js';
import type { Snapshot } from '../sql/snapshot.js';

export interface Scan extends MomentArguments {
  entity: string;
  /** JSON in the shape of the entity's `filter` argument. */
  filter?: unknown;
  batchRows?: number;
}

/** Every row that meets a filter, by id, without GraphQL. It holds one batch at a time, all from one snapshot. */
export async function* scanRows(catalog: Catalog, snapshot: Snapshot, scan: Scan): AsyncGenerator<Row[]> {
  const entity = catalog.entity(scan.entity);
  const { fields } = entity;
  const limit = scan.batchRows ?? DEFAULT_LIMITS.page;
  let where: Condition[] = [];
  if (isGiven(scan.filter)) {
    const checked = coerceInputValue(
      scan.filter,
      filterType(new Registry(catalog, []), entity),
      (path, _value, error) => {
        throw badInput(`At ${['filter', ...path].join('.')}: ${error.message}`);
      },
    );
    where = new FilterParser(catalog, Infinity).filter(entity, checked);
  }
  const parent = { height: await heightOf(scan, snapshot) };
  const order = totalOrder(entity, []).keys;
  for (let window: Condition[] = []; ;) {
    const select = selectRows({ entity, fields, where, order, window, offset: 0, limit });
    const rows = await snapshot.query<Row>(() => printForParents(select, [parent], limit));
    const last = rows.at(-1);
    if (!last) return;
    yield rows.map((row) => Object.fromEntries(fields.map(({ name }) => [name, row[name]])) as Row);
    window = [{ kind: 'beyond', order, place: placeOf(last, order), inclusive: false }];
  }
}
