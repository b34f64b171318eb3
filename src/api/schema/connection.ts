import { GraphQLBoolean, GraphQLInt, GraphQLList, GraphQLNonNull, GraphQLObjectType } from 'graphql';
import type { GraphQLFieldConfigArgumentMap } from 'graphql';
import type { Entity } from '../../model/types.js';
import { MOMENT_ARGUMENTS } from './moment.js';
import type { Row } from '../sql/plan.js';
import { encodeCursor } from './cursor.js';
import { pluralName } from './names.js';
import type { Page } from './page.js';
import { CursorScalar } from './scalars.js';

export const PAGE_ARGUMENTS: GraphQLFieldConfigArgumentMap = {
  first: { type: GraphQLInt, description: 'How many rows.' },
  after: { type: CursorScalar, description: 'Start after the row that has this cursor.' },
  ...MOMENT_ARGUMENTS,
};

export function pageInfoType(): GraphQLObjectType {
  return new GraphQLObjectType<Page>({
    name: 'PageInfo',
    description: 'Where a page lies in its list.',
    fields: {
      hasNextPage: {
        type: new GraphQLNonNull(GraphQLBoolean),
        description: 'Whether the list has rows after this page.',
        resolve: (page) => page.hasNextPage(),
      },
      hasPreviousPage: {
        type: new GraphQLNonNull(GraphQLBoolean),
        description: 'Whether the list has rows before this page.',
        resolve: (page) => page.hasPreviousPage(),
      },
      startCursor: {
        type: CursorScalar,
        description: "The first row's cursor. Null for an empty page.",
        resolve: (page) => page.cursorAt(0),
      },
      endCursor: {
        type: CursorScalar,
        description: "The last row's cursor: the next page's `after`. Null for an empty page.",
        resolve: (page) => page.cursorAt(-1),
      },
    },
  });
}

export function connectionType(
  entity: Entity,
  node: GraphQLObjectType,
  pageInfo: GraphQLObjectType,
): GraphQLObjectType {
  const edge = new GraphQLObjectType<Row>({
    name: `${pluralName(entity)}Edge`,
    description: `One ${entity.name} and its place in a list.`,
    fields: {
      cursor: { type: CursorScalar, description: "The row's place.", resolve: (row) => encodeCursor(entity, row) },
      node: { type: node, description: 'The row.', resolve: (row) => row },
    },
  });
  return new GraphQLObjectType<Page>({
    name: `${pluralName(entity)}Connection`,
    description: `A page of ${entity.name} rows, in the order of their ids.`,
    fields: {
      nodes: {
        type: new GraphQLNonNull(new GraphQLList(node)),
        description: 'The rows of this page.',
        resolve: (page) => page.nodes(),
      },
      edges: {
        type: new GraphQLNonNull(new GraphQLList(new GraphQLNonNull(edge))),
        description: 'The rows of this page, each with its cursor.',
        resolve: (page) => page.nodes(),
      },
      pageInfo: { type: new GraphQLNonNull(pageInfo), description: 'How to go on.', resolve: (page) => page },
      totalCount: {
        type: new GraphQLNonNull(GraphQLInt),
        description: 'How many rows the whole list has.',
        resolve: (page) => page.totalCount(),
      },
    },
  });
}
