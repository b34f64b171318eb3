import type { GraphQLResolveInfo } from 'graphql';
import type { Entity } from '../../model/types.js';
import { badInput, overLimit } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { Parent, Reader } from '../request/reader.js';
import { storedFields, subfieldsNamed } from '../request/selection.js';
import { idField } from '../sql/plan.js';
import type { Row, RowsPlan } from '../sql/plan.js';
import { decodeCursor, encodeCursor } from './cursor.js';

export interface PageArguments {
  first?: number | null;
  after?: string | null;
}

/** What a list field's arguments and selection ask for. */
export interface PageRequest {
  size: number;
  /** Reads one row more than `size`, to learn whether a next page exists. */
  rows: RowsPlan;
  /** Finds a row before the page. The first page needs no such read. */
  previous?: RowsPlan;
}

export function planPage(entity: Entity, { first, after }: PageArguments, info: GraphQLResolveInfo): PageRequest {
  const size = first ?? LIMITS.defaultPage;
  if (size < 0) throw badInput(`"first" is ${size}. It must be from 0 to the limit of ${LIMITS.page}.`);
  if (size > LIMITS.page) throw overLimit(`"first" is ${size}, over the limit of ${LIMITS.page}. Page with "after".`);

  const edgeNodes = subfieldsNamed('node', subfieldsNamed('edges', info.fieldNodes, info), info);
  const fields = storedFields(entity, [...subfieldsNamed('nodes', info.fieldNodes, info), ...edgeNodes], info);
  const field = idField(entity);
  const rows: RowsPlan = { entity, fields, where: [], orderBy: [field], limit: size + 1 };
  if (after === null || after === undefined) return { size, rows };

  const value = decodeCursor(entity, after);
  return {
    size,
    rows: { ...rows, where: [{ kind: 'greaterThan', field, value }] },
    previous: { ...rows, fields: [field], where: [{ kind: 'lessThanOrEqualTo', field, value }], limit: 1 },
  };
}

/** The value of a list field. It reads only what is asked of it. */
export class Page {
  private found?: Promise<Row[]>;

  constructor(
    private readonly reader: Reader,
    private readonly request: PageRequest,
    private readonly parent?: Parent,
  ) {}

  async nodes(): Promise<Row[]> {
    return (await this.read()).slice(0, this.request.size);
  }

  totalCount(): Promise<number> {
    return this.reader.count({ entity: this.request.rows.entity, where: [] }, this.parent);
  }

  async hasNextPage(): Promise<boolean> {
    return (await this.read()).length > this.request.size;
  }

  async hasPreviousPage(): Promise<boolean> {
    const { previous } = this.request;
    return previous !== undefined && (await this.reader.rows(previous, this.parent)).length > 0;
  }

  async cursorAt(index: number): Promise<string | null> {
    const row = (await this.nodes()).at(index);
    return row ? encodeCursor(this.request.rows.entity, row) : null;
  }

  private read(): Promise<Row[]> {
    return (this.found ??= this.reader.rows(this.request.rows, this.parent));
  }
}
