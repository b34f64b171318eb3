import { coerceInputValue, GraphQLError } from 'graphql';
import { loadModel } from '../../model/parse.js';
import type { Entity } from '../../model/types.js';
import { UserError } from '../../report/errors.js';
import type { Logger } from '../../report/logger.js';
import { Catalog } from '../catalog.js';
import { badInput } from '../errors.js';
import { FilterParser } from '../input/filter.js';
import { totalOrder } from '../input/order.js';
import { isGiven } from '../input/paging.js';
import { DEFAULT_LIMITS, withDefaults } from '../limits.js';
import { listName } from '../names.js';
import { heightOf, type MomentArguments } from '../request/heights.js';
import { filterType } from '../schema/filter-types.js';
import { Registry } from '../schema/registry.js';
import type { Condition, Row } from '../sql/plan.js';
import { createPool } from '../sql/pool.js';
import { placeOf, selectRows } from '../sql/select-rows.js';
import { Snapshot } from '../sql/snapshot.js';
import { printForParents } from '../sql/statement.js';
import { type Format, type FormatName, FORMATS } from './formats.js';

export interface ExportOptions {
  databaseUrl: string;
  entity: Entity;
  /** JSON in the shape of the entity's `filter` argument. */
  filter?: unknown;
  blockHeight?: number;
  format: FormatName;
  logger: Logger;
  /** No more is read until this resolves. */
  write(text: string): Promise<void>;
}

/** An entity by its own name, or by that of its list or its table, in any case. */
export function entityNamed(name: string): Entity {
  const { entities } = loadModel();
  const found = entities.find((entity) =>
    [entity.name, listName(entity), entity.table].some((known) => known.toLowerCase() === name.toLowerCase()),
  );
  if (found) return found;
  const names = entities.map((entity) => entity.name).sort();
  throw new UserError(`"${name}" is not an entity.\nUse one of: ${names.join(', ')}.`);
}

/** Writes the rows in the order of their ids, a batch at a time, all from one snapshot. */
export async function exportEntity(options: ExportOptions): Promise<{ rows: number; height: number | undefined }> {
  const { databaseUrl, entity, filter, blockHeight, logger } = options;
  const format: Format = FORMATS[options.format];
  // The API's timeout protects it from strangers. An export takes as long as its reader does.
  const limits = withDefaults({ seconds: Infinity });
  const pool = createPool(databaseUrl, logger, limits);
  const snapshot = new Snapshot(pool, logger, limits);
  const scan = { entity: entity.name, filter, blockHeight: blockHeight?.toString() };
  try {
    // The header waits for the first read, so that a refused export writes nothing.
    let header = format.header(entity.fields);
    let rows = 0;
    for await (const batch of scanRows(new Catalog(loadModel()), snapshot, scan)) {
      await options.write(header + batch.map((row) => format.line(entity.fields, row)).join(''));
      header = '';
      rows += batch.length;
    }
    if (header) await options.write(header);
    return { rows, height: blockHeight ?? (await snapshot.heightRead()) };
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    const isMistake = error.extensions.code === 'BAD_USER_INPUT';
    const remedy = isMistake ? 'Correct --filter or --block-height.' : 'The export is incomplete: run it again.';
    throw new UserError(`Cannot export ${entity.name}. ${error.message}\n${remedy}`, { cause: error });
  } finally {
    await snapshot.end();
    await pool.end();
  }
}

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
