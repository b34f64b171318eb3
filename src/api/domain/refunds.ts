import { GraphQLBoolean, GraphQLInt } from 'graphql';
import { isGiven } from '../input/paging.js';
import type { Context } from '../request/context.js';
import { heightOf } from '../request/heights.js';
import { nodeType } from '../schema/entity-types.js';
import { listField } from '../schema/list-field.js';
import type { ListArguments } from '../schema/list-field.js';
import type { Extension, Fields, Registry } from '../schema/registry.js';
import { DatetimeScalar } from '../schema/scalars.js';
import { columnTerm, compare } from '../sql/plan.js';
import type { Row, Term } from '../sql/plan.js';
import { blockRead, estimateTime } from './block-time.js';

const extensions = { needs: ['status', 'clock', 'dueBlock'] };
/** The queue has an order of its own. */
const ORDER_ARGUMENTS = ['orderBy', 'orderByNull', 'distinct'];

export const refundFields: Extension = (registry) => ({
  Query: { refundQueue: queueField(registry) },
  RefundSchedule: {
    blocksUntilDue: {
      type: GraphQLInt,
      description:
        'From the block that is read to dueBlock; negative once past. Null unless PENDING on the LOCAL clock.',
      extensions,
      resolve: (row, _args, context) => blocksUntilDue(row, context),
    },
    overdue: {
      type: GraphQLBoolean,
      description: 'Whether it is still PENDING after dueBlock has run. Null while PENDING on the RELAY clock.',
      extensions,
      resolve: async (row, _args, context) => {
        if (row.status !== 'PENDING') return false;
        const blocks = await blocksUntilDue(row, context);
        return blocks === null ? null : blocks <= 0;
      },
    },
    estimatedDueAt: {
      type: DatetimeScalar,
      description: 'The time of dueBlock, estimated from measured block times. Null unless PENDING on the LOCAL clock.',
      extensions,
      resolve: (row, _args, context) =>
        waitsOnLocalClock(row) ? estimateTime(Number(row.dueBlock), row.__height, context) : null,
    },
  },
});

/** The index does not have the relay chain's present block. */
const waitsOnLocalClock = ({ status, clock }: Row): boolean => status === 'PENDING' && clock === 'LOCAL';

async function blocksUntilDue(row: Row, context: Context): Promise<number | null> {
  return waitsOnLocalClock(row) ? Number(row.dueBlock) - (await blockRead(row.__height, context)) : null;
}

function queueField(registry: Registry): Fields[string] {
  const entity = registry.catalog.entity('RefundSchedule');
  const column = (name: string): Term => columnTerm(registry.catalog.field(entity, name));
  const list = listField(registry, {
    entity,
    node: nodeType(registry, entity),
    description: 'The PENDING refunds in due order. Those on the RELAY clock come last.',
    args: {
      overdue: {
        type: GraphQLBoolean,
        description: 'Keeps only the overdue refunds, or only those not yet due. Neither has those on the RELAY clock.',
      },
    },
    where: ({ overdue, block }) => [
      compare(column('status'), '=', 'PENDING'),
      ...(isGiven(overdue)
        ? [compare(column('clock'), '=', 'LOCAL'), compare(column('dueBlock'), overdue ? '<=' : '>', block)]
        : []),
    ],
  });
  const orderBy = ['clock', 'dueBlock'].map((name) => ({ name, term: column(name), descending: false }));
  return {
    ...list,
    args: Object.fromEntries(Object.entries(list.args ?? {}).filter(([name]) => !ORDER_ARGUMENTS.includes(name))),
    resolve: async (root, args: ListArguments, context, info) => {
      const block = isGiven(args.overdue) && (await blockRead(await heightOf(args, context.snapshot), context));
      return list.resolve?.(root, { ...args, orderBy, block }, context, info);
    },
  };
}
