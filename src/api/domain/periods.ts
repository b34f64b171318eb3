import { GraphQLInt, GraphQLObjectType, GraphQLString } from 'graphql';
import type { Entity } from '../../model/types.js';
import { accountId } from '../input/accounts.js';
import { totalOrder } from '../input/order.js';
import { isGiven, type PageArguments, parsePaging } from '../input/paging.js';
import type { Context } from '../request/context.js';
import { MOMENT_ARGUMENTS, type MomentArguments } from '../request/heights.js';
import { type List, pageOf } from '../request/page.js';
import type { ForParent } from '../request/reader.js';
import { selectedById } from '../request/selection.js';
import { connectionType, PAGE_ARGUMENTS } from '../schema/connection.js';
import { nodeType } from '../schema/entity-types.js';
import type { Extension, Fields, Registry } from '../schema/registry.js';
import { BigFloatScalar, DatetimeScalar } from '../schema/scalars.js';
import { required } from '../schema/value-types.js';
import type { Row } from '../sql/plan.js';
import { groupColumn } from '../sql/select-groups.js';
import { rowsAt } from '../sql/source.js';
import type { ParentSql, Sql } from '../sql/statement.js';
import { decimalsOf, formatted } from './amounts.js';

interface PeriodArguments extends PageArguments, MomentArguments {
  account?: string | null;
}

export const periodFields: Extension = (registry) => ({
  Token: {
    ownershipPeriods: {
      type: required(connectionType(registry, 'OwnershipPeriods', periodType(registry), () => ({}))),
      description: 'Who has held it, oldest first. The periods of a token with several holders overlap.',
      args: {
        account: { type: GraphQLString, description: "Only this account's periods: SS58 or hex." },
        ...PAGE_ARGUMENTS,
        ...MOMENT_ARGUMENTS,
      },
      resolve: (token, args: PeriodArguments, context, info) =>
        pageOf(token, args, context, info, () =>
          planPeriods(registry.catalog.entity('OwnershipChange'), args, context),
        ),
    },
  },
});

function periodType(registry: Registry): GraphQLObjectType {
  return new GraphQLObjectType({
    name: 'OwnershipPeriod',
    description: 'An unbroken time in which one account held at least one unit of a token.',
    fields: (): Fields => ({
      id: { type: required(GraphQLString), description: 'The id of the OwnershipChange that opened it.' },
      accountId: { type: required(GraphQLString), description: "The holder's id." },
      account: relation(registry, 'Account', 'accountId', 'The holder.'),
      fromBlock: { type: required(GraphQLInt), description: 'When it began, or after a SNAPSHOT was first seen.' },
      from: { type: required(DatetimeScalar), description: 'The time of fromBlock.' },
      untilBlock: { type: GraphQLInt, description: "When the account's last unit left it. Null while it holds any." },
      until: { type: DatetimeScalar, description: 'The time of untilBlock.' },
      paid: { type: BigFloatScalar, description: 'The price of the SALE that opened it. Null if no sale did.' },
      ...formatted(registry.catalog, decimalsOf('paidAssetId'), ['paid']),
      paidAsset: relation(registry, 'Asset', 'paidAssetId', 'The asset that was paid.'),
      openedBy: relation(registry, 'OwnershipChange', 'id', 'The change that gave the account its first units.'),
      closedBy: relation(registry, 'OwnershipChange', 'closedById', 'The change that took its last ones.'),
    }),
  });
}

function relation(registry: Registry, target: string, idField: string, description: string): Fields[string] {
  const entity = registry.catalog.entity(target);
  return {
    type: nodeType(registry, entity),
    description,
    resolve: ({ [idField]: id, __height: height }, _args, { reader }, info) => {
      if (typeof id !== 'string') return null;
      return selectedById(entity, reader, info)({ id, height });
    },
  };
}

/** Keeps the periods on one side of a cursor, if there is one. */
type Bound = [comparator: '<' | '<=' | '>' | '>=', place: unknown[] | undefined];

/** The reads for a page of each token's periods, which sort by the id of the change that opens them. */
function planPeriods(changes: Entity, args: PeriodArguments, context: Context): List {
  const account = isGiven(args.account) ? accountId(args.account) : undefined;
  const order = totalOrder(changes, []);
  const paging = parsePaging(args, order, context.limits);
  const { size, offset, fromEnd, after, before } = paging;
  const from = (sql: Sql, token: ParentSql): string => `FROM (${printPeriods(changes, account, sql, token)}) period`;

  function read(bounds: Bound[], limit: number, skipped = 0): ForParent<Row[]> {
    // A cursor is made from the column __key0.
    const sort = `__key0 ${fromEnd ? 'DESC' : 'ASC'}`;
    return context.reader.batched<Row>(['periods', account, bounds, sort, limit, skipped], {
      order: sort,
      print(sql, token) {
        const within = bounds.map(([is, place]) => (place ? `period.id ${is} ${sql.bind(place[0], 'text')}` : 'true'));
        return `SELECT period.*, period.id AS __key0 ${from(sql, token)} WHERE ${within.join(' AND ')}
          ORDER BY ${sort} LIMIT ${sql.bind(limit, 'bigint')} OFFSET ${sql.bind(skipped, 'bigint')}`;
      },
    });
  }

  const window: Bound[] = [
    ['>', after],
    ['<', before],
  ];
  const probe = (needed: unknown, ...bounds: Bound[]): ForParent<Row[]>[] => (needed ? [read(bounds, 1)] : []);
  return {
    set: { entity: changes, where: [] },
    order,
    paging,
    rows: read(window, size + 1, offset),
    count: context.reader.batched(['period count', account], {
      print: (sql, token) => `SELECT count(*)::integer AS "${groupColumn(0)}" ${from(sql, token)}`,
    }),
    cutOff: {
      start: [...probe(after, ['<=', after]), ...probe(offset, ...window)],
      end: probe(before, ['>=', before]),
    },
  };
}

/** A period opens when an account's running balance leaves zero, and closes when it returns there. */
function printPeriods(changes: Entity, account: string | undefined, sql: Sql, { id, height }: ParentSql): string {
  const only = account && sql.bind(account, 'text');
  const balances = `SELECT change.id, change.block_number, change.timestamp, change.price, change.price_asset_id,
      side.account, side.gain, sum(side.gain) OVER (PARTITION BY side.account ORDER BY change.id) AS balance
    FROM ${rowsAt(changes, height)} change
    CROSS JOIN LATERAL (VALUES (change.to_id, change.amount), (change.from_id, -change.amount)) side(account, gain)
    WHERE change.token_id = ${id} AND change.from_id IS DISTINCT FROM change.to_id
      AND side.account ${only ? `= ${only} AND ${only} IN (change.from_id, change.to_id)` : 'IS NOT NULL'}`;
  const turns = `SELECT id, account AS "accountId", balance > 0 AS opens, price AS paid, price_asset_id AS "paidAssetId",
      block_number AS "fromBlock", timestamp AS "from",
      lead(id) OVER next AS "closedById", lead(block_number) OVER next AS "untilBlock", lead(timestamp) OVER next AS until
    FROM (${balances}) balances WHERE (balance > 0) <> (balance - gain > 0)
    WINDOW next AS (PARTITION BY account ORDER BY id)`;
  return `SELECT * FROM (${turns}) turns WHERE opens`;
}
