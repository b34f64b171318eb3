import { GraphQLBoolean, GraphQLInt } from 'graphql';
import type { Clock } from '../../model/entities.js';
import { isGiven } from '../input/paging.js';
import { type ClockReading, readClock } from '../request/clocks.js';
import type { Context } from '../request/context.js';
import { heightOf } from '../request/heights.js';
import { nodeType } from '../schema/entity-types.js';
import { type ListArguments, listField } from '../schema/list-field.js';
import type { Extension, Fields, Registry } from '../schema/registry.js';
import { DatetimeScalar } from '../schema/scalars.js';
import { allOf, columnTerm, compare, type Condition, type Row, type Term } from '../sql/plan.js';
import { blockRead, estimateTime } from './block-time.js';

type Readings = [Clock, ClockReading][];

const CLOCKS: Clock[] = ['LOCAL', 'RELAY'];
const extensions = { needs: ['status', 'clock', 'dueBlock'] };
/** The queue has an order of its own. */
const ORDER_ARGUMENTS = ['orderBy', 'orderByNull', 'distinct'];

export const refundFields: Extension = (registry) => ({
  Query: { refundQueue: queueField(registry) },
  RefundSchedule: {
    blocksUntilDue: {
      type: GraphQLInt,
      description:
        'How many blocks of its clock are left until dueBlock; negative once past. ' +
        'Null unless PENDING, and where the index does not have the relay number.',
      extensions,
      resolve: async (row, _args, context) => {
        if (row.status !== 'PENDING') return null;
        const { now } = await clockOf(row, context);
        return now === null ? null : Number(row.dueBlock) - now;
      },
    },
    overdue: {
      type: GraphQLBoolean,
      description:
        'Whether it is still PENDING after the block that should have run it. On the RELAY clock, that is the block ' +
        'after the one that reaches dueBlock. Null where the index does not have the relay number.',
      extensions,
      resolve: async (row, _args, context) =>
        row.status === 'PENDING' && isOverdue(Number(row.dueBlock), await clockOf(row, context)),
    },
    estimatedDueAt: {
      type: DatetimeScalar,
      description: 'The time of dueBlock, estimated from the measured pace of its clock. Null unless PENDING.',
      extensions,
      resolve: (row, _args, context) =>
        row.status === 'PENDING' ? estimateTime(row.clock as Clock, Number(row.dueBlock), row.__height, context) : null,
    },
  },
});

async function clockOf(refund: Row, context: Context): Promise<ClockReading> {
  return readClock(refund.clock as Clock, await blockRead(refund.__height, context), context.reader);
}

function isOverdue(dueBlock: number, { now, scheduled }: ClockReading): boolean | null {
  if (scheduled !== null) return dueBlock <= scheduled;
  return now !== null && dueBlock > now ? false : null;
}

async function readClocks(args: ListArguments, context: Context): Promise<Readings> {
  const block = await blockRead(await heightOf(args, context.snapshot), context);
  return Promise.all(CLOCKS.map(async (clock) => [clock, await readClock(clock, block, context.reader)]));
}

function queueField(registry: Registry): Fields[string] {
  const entity = registry.catalog.entity('RefundSchedule');
  const column = (name: string): Term => columnTerm(registry.catalog.field(entity, name));
  /** `isOverdue`, as a condition. */
  function overdueIs(overdue: boolean, readings: Readings): Condition {
    const byClock = readings.flatMap(([clock, { now, scheduled }]) => {
      const bound = overdue ? scheduled : (scheduled ?? now);
      if (bound === null) return [];
      return allOf([compare(column('clock'), '=', clock), compare(column('dueBlock'), overdue ? '<=' : '>', bound)]);
    });
    return { kind: 'or', of: byClock };
  }
  const list = listField(registry, {
    entity,
    node: nodeType(registry, entity),
    description: 'The PENDING refunds in due order. Those on the RELAY clock come last.',
    args: {
      overdue: {
        type: GraphQLBoolean,
        description: 'Keeps only the refunds whose `overdue` is this.',
      },
    },
    where: ({ overdue, readings }) => [
      compare(column('status'), '=', 'PENDING'),
      ...(isGiven(overdue) ? [overdueIs(overdue as boolean, readings as Readings)] : []),
    ],
  });
  const orderBy = ['clock', 'dueBlock'].map((name) => ({ name, term: column(name), descending: false }));
  return {
    ...list,
    args: Object.fromEntries(Object.entries(list.args ?? {}).filter(([name]) => !ORDER_ARGUMENTS.includes(name))),
    resolve: async (root, args: ListArguments, context, info) => {
      const readings = isGiven(args.overdue) && (await readClocks(args, context));
      return list.resolve?.(root, { ...args, orderBy, readings }, context, info);
    },
  };
}
