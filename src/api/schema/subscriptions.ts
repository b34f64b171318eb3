import {
  GraphQLBoolean,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigArgumentMap,
  GraphQLID,
  GraphQLInt,
  type GraphQLLeafType,
  GraphQLObjectType,
  GraphQLString,
} from 'graphql';
import type { Entity } from '../../model/types.js';
import { badInput } from '../errors.js';
import { findAccountId } from '../input/accounts.js';
import { storedId } from '../input/comparisons.js';
import { isGiven } from '../input/paging.js';
import { storedText } from '../input/text.js';
import { listName, lowerFirst } from '../names.js';
import type { Context } from '../request/context.js';
import type { ChangeKind } from '../subscriptions/change.js';
import { parseCursor } from '../subscriptions/cursor.js';
import { type ChangeFilter, type SubscriptionRoot, tagOf } from '../subscriptions/filter.js';
import { changeType, entityNameType, eventType, kindType, newBlockType, payloadType } from './change-types.js';
import type { Registry } from './registry.js';
import { CursorScalar } from './scalars.js';
import { inWords, listOf, required } from './value-types.js';

interface Arguments {
  after?: string | null;
  fromBlock?: number | null;
  finalized?: boolean | null;
  progress?: boolean | null;
  /** The others are filters, and each is a list. */
  [filter: string]: unknown;
}

const STREAM_ARGUMENTS: GraphQLFieldConfigArgumentMap = {
  after: { type: CursorScalar, description: "Carry on after a message's cursor, or after _metadata.cursor." },
  fromBlock: { type: GraphQLInt, description: 'With no cursor, start at this block; 0 is the start of the index.' },
  finalized: { type: GraphQLBoolean, description: 'Send a block only once it is final, and so never a REVERT.' },
  progress: { type: GraphQLBoolean, description: 'Also send a PROGRESS whenever the cursor passes whole blocks.' },
};

/** Each is the feed of one entity, with a filter for each kind of row that it concerns. */
const ENTITY_SUBSCRIPTIONS: [name: string, entity: string, filterBy: string[], description: string][] = [
  ['tallyChanged', 'TallySnapshot', ['Proposal', 'Community'], "Each change of a proposal's tally or status."],
  ['paymentChanged', 'Payment', ['Payment', 'Account', 'Community'], 'Each payment as it is made and as it moves on.'],
  [
    'refundChanged',
    'RefundSchedule',
    ['Payment', 'Account', 'Community'],
    'Each refund as it is scheduled and settled.',
  ],
  ['ownershipChanged', 'OwnershipChange', ['Token', 'Collection', 'Account'], 'Each mint, transfer, sale and burn.'],
  ['membershipChanged', 'Membership', ['Community', 'Account'], 'Each member who joins, leaves or changes rank.'],
];

export function subscriptionType(registry: Registry): GraphQLObjectType {
  const { catalog } = registry;
  const anyOf = (type: GraphQLLeafType, what: string): GraphQLFieldConfigArgumentMap[string] => ({
    type: listOf(type),
    description: `Only changes ${what}.`,
  });
  const kind = anyOf(kindType(registry, 'ChangeKind'), 'of these kinds');
  const has = (name: string): boolean => catalog.model.entities.some((entity) => entity.name === name);
  const fields = {
    changes: field(
      changeType(registry),
      'Every change to every row, in chain order.',
      undefined,
      ['Account', 'Community'].filter(has),
      {
        entity: anyOf(entityNameType(registry), 'to rows of these entities'),
        id: anyOf(GraphQLString, 'to the rows with these ids'),
        kind,
      },
    ),
    newBlock: newBlockField(),
  } as Record<string, GraphQLFieldConfig<SubscriptionRoot, Context, Arguments>>;
  for (const [name, entityName, filterBy, description] of ENTITY_SUBSCRIPTIONS.filter(([, entity]) => has(entity))) {
    const entity = catalog.entity(entityName);
    fields[name] = field(eventType(registry, entity), description, entity, filterBy, { kind });
  }
  for (const entity of catalog.model.entities) {
    const description = `Each change to a row of ${entity.name}, in SubQuery's form.`;
    fields[listName(entity)] = field(payloadType(registry, entity), description, entity, [], {
      id: anyOf(GraphQLID, 'to the rows with these ids'),
      mutation: anyOf(kindType(registry, 'MutationType'), 'of these kinds'),
    });
  }
  const description =
    'All but newBlock are views of one feed of committed changes. They share its cursors, and resume with no gap or repeat.';
  return new GraphQLObjectType({ name: 'Subscription', description, fields });

  function field(
    type: GraphQLObjectType,
    description: string,
    entity: Entity | undefined,
    filterBy: string[],
    filters: GraphQLFieldConfigArgumentMap,
  ): GraphQLFieldConfig<SubscriptionRoot, Context, Arguments> {
    const byRow = filterBy.map(
      (name) => [lowerFirst(name), anyOf(GraphQLString, `that concern one such ${inWords(name)}, by id`)] as const,
    );
    const filterEntities = filterBy.map((name) => catalog.entity(name));
    return {
      type: required(type),
      description,
      args: { ...Object.fromEntries(byRow), ...filters, ...STREAM_ARGUMENTS },
      subscribe: (root, args, _context, info) => root.changes(filterOf(args, entity, filterEntities), info),
      resolve: (change) => change,
    };
  }
}

function newBlockField(): GraphQLFieldConfig<SubscriptionRoot, Context, Arguments> {
  return {
    type: required(newBlockType()),
    description:
      'The newest indexed block: at once, and after each commit that moves it, whether or not a row changed. ' +
      'Blocks that are committed together give one message.',
    args: { finalized: { type: GraphQLBoolean, description: 'Send the newest block that is final instead.' } },
    subscribe: (root, { finalized }, _context, info) => root.newBlocks(finalized ?? false, info),
    resolve: (block) => block,
  };
}

function filterOf(args: Arguments, entity: Entity | undefined, filterEntities: Entity[]): ChangeFilter {
  function setOf<T extends string>(name: string, read = (text: T): T | T[] => text): Set<T> | undefined {
    const list = args[name] as T[] | null | undefined;
    if (list?.length === 0) throw badInput(`"${name}" is an empty list, which nothing matches. Leave it out for all.`);
    return list ? new Set(list.flatMap(read)) : undefined;
  }
  const { after, fromBlock, finalized, progress } = args;
  if (isGiven(fromBlock) && fromBlock < 0) throw badInput('"fromBlock" is a block number, from 0.');
  return {
    after: isGiven(after) ? parseCursor(after) : undefined,
    fromBlock: fromBlock ?? undefined,
    finalized: finalized ?? false,
    progress: progress ?? false,
    entities: entity ? new Set([entity.name]) : setOf('entity'),
    ids: setOf<string>('id', (id) => (entity ? storedId(entity, id) : [storedText(id), findAccountId(id) ?? id])),
    kinds: setOf<ChangeKind>('kind') ?? setOf<ChangeKind>('mutation'),
    tags: filterEntities.flatMap(
      (other) => setOf<string>(lowerFirst(other.name), (id) => tagOf(other.name, storedId(other, id))) ?? [],
    ),
  };
}
