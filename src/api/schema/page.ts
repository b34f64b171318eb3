import type { GraphQLResolveInfo } from 'graphql';
import type { Entity, Field } from '../../model/types.js';
import { badInput, overLimit } from '../errors.js';
import type { Context } from '../request/context.js';
import type { MomentArguments } from '../request/heights.js';
import type { ForParent } from '../request/reader.js';
import { storedFields, subfieldsNamed } from '../request/selection.js';
import { idField } from '../sql/plan.js';
import type { Row, RowsPlan } from '../sql/plan.js';
import { decodeCursor, encodeCursor } from './cursor.js';

export interface PageArguments extends MomentArguments {
  first?: number | null;
  after?: string | null;
}

/** The reads that a list field's arguments and selection call for. */
export interface List {
  entity: Entity;
  size: number;
  /** Reads one row more than `size`, to learn whether a next page exists. */
  rows: ForParent<Row[]>;
  count: ForParent<number>;
  /** Finds a row before the page. The first page needs no such read. */
  previous?: ForParent<Row[]>;
}

export function planList(
  { entity, via, height }: { entity: Entity; via?: Field; height?: number },
  { first, after }: PageArguments,
  { reader, limits }: Context,
  info: GraphQLResolveInfo,
): List {
  const size = first ?? limits.defaultPage;
  if (size < 0) throw badInput(`"first" is ${size}. It must be from 0 to the limit of ${limits.page}.`);
  if (size > limits.page) throw overLimit(`"first" is ${size}, over the limit of ${limits.page}. Page with "after".`);

  const edgeNodes = subfieldsNamed('node', subfieldsNamed('edges', info.fieldNodes, info), info);
  const fields = storedFields(entity, [...subfieldsNamed('nodes', info.fieldNodes, info), ...edgeNodes], info);
  const field = idField(entity);
  const plan: RowsPlan = { entity, height, fields, where: [], orderBy: [field], limit: size + 1 };
  const count = reader.count({ entity, height, where: plan.where }, via);
  if (after === null || after === undefined) return { entity, size, count, rows: reader.rows(plan, via) };

  const value = decodeCursor(entity, after);
  const rest: RowsPlan = { ...plan, where: [{ kind: 'greaterThan', field, value }] };
  const before: RowsPlan = { ...plan, fields: [], where: [{ kind: 'lessThanOrEqualTo', field, value }], limit: 1 };
  return { entity, size, count, rows: reader.rows(rest, via), previous: reader.rows(before, via) };
}

/** The value of a list field. It reads only what is asked of it. */
export class Page {
  private found?: Promise<Row[]>;

  constructor(
    private readonly list: List,
    private readonly parentId?: string,
  ) {}

  async nodes(): Promise<Row[]> {
    return (await this.read()).slice(0, this.list.size);
  }

  totalCount(): Promise<number> {
    return this.list.count(this.parentId);
  }

  async hasNextPage(): Promise<boolean> {
    return (await this.read()).length > this.list.size;
  }

  async hasPreviousPage(): Promise<boolean> {
    const { previous } = this.list;
    return previous !== undefined && (await previous(this.parentId)).length > 0;
  }

  async cursorAt(index: number): Promise<string | null> {
    const row = (await this.nodes()).at(index);
    return row ? encodeCursor(this.list.entity, row) : null;
  }

  private read(): Promise<Row[]> {
    return (this.found ??= this.list.rows(this.parentId));
  }
}
