import type { GraphQLResolveInfo } from 'graphql';
import type { Field } from '../../model/types.js';
import type { Order } from '../input/order.js';
import { encodeCursor, type Paging } from '../input/paging.js';
import { reversed } from '../sql/keyset.js';
import type { Condition, Join, OrderKey, Row, RowSet, RowsPlan } from '../sql/plan.js';
import { groupColumn } from '../sql/select-groups.js';
import { placeOf } from '../sql/select-rows.js';
import type { Parent } from '../sql/statement.js';
import type { Context } from './context.js';
import { type Height, heightOf, type MomentArguments, namesMoment } from './heights.js';
import type { ForParent, Found, Reader } from './reader.js';
import { oncePerField } from './selection.js';

/** The reads that a list field's arguments and selection call for. All its parents share them. */
export interface List {
  set: RowSet;
  order: Order;
  paging: Paging;
  /** Reads one row more than the page holds, to learn whether the list goes on. */
  rows: ForParent<Row[]>;
  count: ForParent<Found[]>;
  /** Each finds a row, if there is one, that a cursor or the offset cuts off at that side. */
  cutOff: Record<Side, ForParent<Row[]>[]>;
}

type Side = 'start' | 'end';

export function planList(
  set: RowSet,
  fields: Field[],
  order: Order,
  paging: Paging,
  reader: Reader,
  joins: Join[] = [],
): List {
  const { size, offset, fromEnd, after, before } = paging;
  const forward = order.keys;
  const backward = reversed(order.keys);
  const beyond = (keys: OrderKey[], place: unknown[] | undefined, inclusive: boolean): Condition[] =>
    place ? [{ kind: 'beyond', order: keys, place, inclusive }] : [];
  const window = [...beyond(forward, after, false), ...beyond(backward, before, false)];
  const plan: RowsPlan = {
    ...set,
    fields,
    joins,
    order: fromEnd ? backward : forward,
    window,
    offset,
    limit: size + 1,
  };
  const probe = (needed: unknown, keys: OrderKey[], within: Condition[]): ForParent<Row[]>[] =>
    needed ? [reader.rows({ ...set, fields: [], order: keys, window: within, offset: 0, limit: 1 })] : [];
  return {
    set,
    order,
    paging,
    rows: reader.rows(plan),
    count: reader.groups({
      ...set,
      keys: [],
      measures: [{ kind: 'count' }],
      having: [],
      order: [],
      offset: 0,
      limit: 1,
    }),
    cutOff: {
      start: [...probe(after, backward, beyond(backward, after, true)), ...probe(offset, forward, window)],
      end: probe(before, forward, beyond(forward, before, true)),
    },
  };
}

const once = oncePerField<Promise<{ list: List; height: Height }>>();

/** A list field's page for one row, or at the root for none. It is planned once for all the rows that have the field. */
export async function pageOf(
  row: Row | undefined,
  moment: MomentArguments,
  { snapshot }: Context,
  info: GraphQLResolveInfo,
  plan: () => List,
): Promise<Page> {
  const { list, height } = await once(info, async () => ({ list: plan(), height: await heightOf(moment, snapshot) }));
  return new Page(list, { id: row?.id, height: namesMoment(moment) ? height : row?.__height });
}

/** The value of a list field. It reads only what is asked of it. */
export class Page {
  private found?: Promise<Row[]>;

  constructor(
    readonly list: List,
    readonly parent: Parent,
  ) {}

  async nodes(): Promise<Row[]> {
    const rows = (await this.read()).slice(0, this.list.paging.size);
    return this.list.paging.fromEnd ? rows.reverse() : rows;
  }

  async totalCount(): Promise<unknown> {
    const [found] = await this.list.count(this.parent);
    return found?.[groupColumn(0)];
  }

  async continuesAt(side: Side): Promise<boolean> {
    const { paging, cutOff } = this.list;
    const readsTowards = (side === 'start') === paging.fromEnd;
    // All start at once, so that the reads of all parents batch.
    const [rows, ...others] = await Promise.all([
      readsTowards ? this.read() : [],
      ...cutOff[side].map((probe) => probe(this.parent)),
    ]);
    return rows.length > paging.size || others.some((found) => found.length > 0);
  }

  cursorOf(row: Row): string {
    return encodeCursor(this.list.order, placeOf(row, this.list.order.keys));
  }

  async cursorAt(index: number): Promise<string | null> {
    const row = (await this.nodes()).at(index);
    return row ? this.cursorOf(row) : null;
  }

  private read(): Promise<Row[]> {
    this.found ??= this.list.rows(this.parent);
    return this.found;
  }
}
