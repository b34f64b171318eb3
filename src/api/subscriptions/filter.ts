import type { GraphQLResolveInfo } from 'graphql';
import type { Entity, Field } from '../../model/types.js';
import type { Catalog } from '../catalog.js';
import { holdsAccounts } from '../input/accounts.js';
import type { Reader } from '../request/reader.js';
import { type Change, type ChangeKind, heightOfRow } from './change.js';
import type { FeedPosition } from './cursor.js';

/** What a subscription's arguments ask for. A set that is absent lets everything through. */
export interface ChangeFilter {
  after?: FeedPosition;
  fromBlock?: number;
  finalized: boolean;
  progress: boolean;
  entities?: Set<string>;
  ids?: Set<string>;
  kinds?: Set<ChangeKind>;
  /** A change needs a tag out of each set. */
  tags: Set<string>[];
}

/** The root value of a subscription. It yields runs of results, each as JSON. */
export interface SubscriptionRoot {
  changes(filter: ChangeFilter, info: GraphQLResolveInfo): AsyncIterable<Buffer[]>;
  newBlocks(finalized: boolean, info: GraphQLResolveInfo): AsyncIterable<Buffer[]>;
}

/** The part of the filter that the feed alone can answer. */
export function mayMatch({ entities, ids, kinds }: ChangeFilter, { entity = '', id = '', kind }: Change): boolean {
  return (entities?.has(entity) ?? true) && (ids?.has(id) ?? true) && (kinds?.has(kind) ?? true);
}

export function hasTags({ tags }: ChangeFilter, change: Change): boolean {
  return tags.every((wanted) => change.tags?.some((tag) => wanted.has(tag)));
}

/** Names a row. A filter is a list of these. */
export const tagOf = (entity: string, id: string): string => `${entity} ${id}`;

const OF_PROPOSAL = { via: 'proposalId', takes: ['Community'] };
const OF_PAYMENT = { via: 'paymentId', takes: ['Account', 'Community'] };

/** Rows that are part of another, and the kinds of its relations that concern them too. */
const PARTS: Record<string, { via: string; takes: string[] }> = {
  ProposalStage: OF_PROPOSAL,
  ProposalDeposit: OF_PROPOSAL,
  TallySnapshot: OF_PROPOSAL,
  Vote: OF_PROPOSAL,
  PaymentFee: OF_PAYMENT,
  PaymentChange: OF_PAYMENT,
  RefundSchedule: OF_PAYMENT,
  OrderItem: { via: 'orderId', takes: ['Account'] },
  OwnershipChange: { via: 'tokenId', takes: ['Collection'] },
};

/** Finds the rows that a change concerns, once for all filters, so that a filter of one's own costs no statement. */
export function tagReader(catalog: Catalog, entity: Entity, reader: Reader): (change: Change) => Promise<string[]> {
  const read = namedRowsReader(entity, reader);
  const part = PARTS[entity.name];
  const whole = part && catalog.toOne(catalog.field(entity, part.via)).entity;
  const readWhole = whole && namedRowsReader(whole, reader);
  return async (change) => {
    const { id = '', kind } = change;
    const height = heightOfRow(change);
    // With the version before, an account also hears of the token that it no longer owns.
    const heights = kind === 'UPDATE' ? [height, height - 1] : [height];
    const named = (await Promise.all(heights.map((each) => read(id, each)))).flat();
    const wholeId = named.find(([target]) => target === whole?.name)?.[1];
    if (readWhole && wholeId !== undefined)
      named.push(...(await readWhole(wholeId, height)).filter(([target]) => part.takes.includes(target)));
    return [...new Set([tagOf(entity.name, id), ...named.map(([target, other]) => tagOf(target, other))])];
  };
}

type Named = [entity: string, id: string];

function namedRowsReader(entity: Entity, reader: Reader): (id: string, height: number) => Promise<Named[]> {
  const targetOf = (field: Field): string => field.relation?.target ?? 'Account';
  const fields = entity.fields.filter((field) => field.relation ?? holdsAccounts(entity, field));
  const read = reader.byId(entity, fields);
  return async (id, height) => {
    const row = await read({ id, height });
    return fields.flatMap((field) => {
      const ids = [row?.[field.name]].flat().filter((value) => typeof value === 'string');
      return ids.map((other): Named => [targetOf(field), other]);
    });
  };
}
