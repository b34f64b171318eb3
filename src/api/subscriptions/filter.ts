import type { GraphQLResolveInfo } from 'graphql';
import type { Change, ChangeKind } from './change.js';
import type { Position } from './cursor.js';

/** What a subscription's arguments ask for. A set that is absent lets everything through. */
export interface Interest {
  after?: Position;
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
export interface Follower {
  follow(interest: Interest, info: GraphQLResolveInfo): AsyncIterable<Buffer[]>;
  followBlocks(finalized: boolean, info: GraphQLResolveInfo): AsyncIterable<Buffer[]>;
}

/** The part of the filter that the feed alone can answer. */
export function mayMatch({ entities, ids, kinds }: Interest, { entity = '', id = '', kind }: Change): boolean {
  return (entities?.has(entity) ?? true) && (ids?.has(id) ?? true) && (kinds?.has(kind) ?? true);
}

export function hasTags({ tags }: Interest, change: Change): boolean {
  return tags.every((wanted) => change.tags?.some((tag) => wanted.has(tag)));
}
