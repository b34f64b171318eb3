import { LARGEST_INT } from '../../model/types.js';

export interface Statement {
  text: string;
  values: unknown[];
}

/** Collects the values and aliases of one statement while it is printed. */
export class Sql {
  readonly values: unknown[] = [];
  private aliases = 0;

  /** Turns a value into a placeholder. No text from a client reaches a statement in any other way. */
  bind(value: unknown, type: string): string {
    // pg would write a date in the process's own zone, whose old offsets it rounds.
    this.values.push(value instanceof Date ? value.toISOString() : value);
    return `$${this.values.length}::${type}`;
  }

  alias(): string {
    return `row${this.aliases++}`;
  }
}

/** Where an expression stands: the alias of its row, and the height that the row's relations are read at. */
export interface Scope {
  sql: Sql;
  row: string;
  height?: string;
}

/** What a read hangs from: a row, or at the root only a height. */
export interface Parent {
  id?: string;
  height?: number;
}

/** A parent as SQL expressions. */
export interface ParentSql {
  id?: string;
  height?: string;
}

/** A query for one parent. */
export interface Select {
  print(sql: Sql, parent: ParentSql): string;
  /** An ORDER BY list of its result columns. */
  order?: string;
  /** Makes objects of the related rows that came with these, and counts them. */
  nest?(rows: Record<string, unknown>[]): number;
}

/** The result column that holds the position of a row's parent, from 1. No GraphQL field can have this name. */
export const PARENT = '__parent';
const NEWEST = LARGEST_INT;

/** Runs a query for many parents in one statement, each with its own limit. `total` caps the rows of all together. */
export function printForParents(select: Select, parents: Parent[], total: number): Statement {
  const sql = new Sql();
  const heights = parents.map(({ height }) => height);
  const [height] = heights;
  const oneHeight = heights.every((other) => other === height);
  const heightSql = oneHeight ? height?.toFixed() : 'parent.height';
  const ids = parents.map(({ id }) => id);
  const order = select.order ? `ORDER BY ${select.order}` : '';
  const limit = `LIMIT ${sql.bind(total, 'bigint')}`;
  const { values } = sql;
  if (ids[0] === undefined && oneHeight) {
    const found = select.print(sql, { height: heightSql });
    return { text: `SELECT 1 AS ${PARENT}, found.* FROM (${found}) found ${order} ${limit}`, values };
  }
  const heightList = heights.map((each) => each ?? NEWEST);
  const columns = [sql.bind(ids, 'text[]'), sql.bind(heightList, 'integer[]')];
  const each = select.print(sql, { id: ids[0] === undefined ? undefined : 'parent.id', height: heightSql });
  const capped = `SELECT parent.position::integer AS ${PARENT}, found.*
    FROM unnest(${columns.join(', ')}) WITH ORDINALITY parent(id, height, position) CROSS JOIN LATERAL (${each}) found
    ${limit}`;
  return { text: order ? `SELECT * FROM (${capped}) capped ${order}` : capped, values };
}
