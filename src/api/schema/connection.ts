import {
  GraphQLBoolean,
  type GraphQLFieldConfigArgumentMap,
  GraphQLInt,
  GraphQLList,
  GraphQLObjectType,
} from 'graphql';
import type { Page } from '../request/page.js';
import type { Row } from '../sql/plan.js';
import type { Fields, Registry } from './registry.js';
import { CursorScalar } from './scalars.js';
import { listOf, required } from './value-types.js';

export const PAGE_ARGUMENTS: GraphQLFieldConfigArgumentMap = {
  first: { type: GraphQLInt, description: 'How many rows, from the start.' },
  last: { type: GraphQLInt, description: 'How many rows, from the end.' },
  offset: { type: GraphQLInt, description: 'How many rows to skip.' },
  before: { type: CursorScalar, description: 'End before this cursor.' },
  after: { type: CursorScalar, description: 'Start after this cursor.' },
};

/** `plural` begins the names of the connection and of its edge. */
export function connectionType(
  registry: Registry,
  plural: string,
  node: GraphQLObjectType,
  more: () => Fields<Page>,
): GraphQLObjectType {
  return registry.once('connection', `${plural}Connection`, (name) => {
    const edge = new GraphQLObjectType<{ page: Page; node: Row }>({
      name: `${plural}Edge`,
      description: `One ${node.name} and its place in a list.`,
      fields: {
        cursor: {
          type: CursorScalar,
          description: "The row's place.",
          resolve: ({ page, node }) => page.cursorOf(node),
        },
        node: { type: node, description: 'The row.' },
      },
    });
    const fields = (): Fields<Page> => ({
      nodes: {
        type: required(new GraphQLList(node)),
        description: 'The rows of this page.',
        resolve: (page) => page.nodes(),
      },
      edges: {
        type: required(listOf(edge)),
        description: 'The rows of this page, each with its cursor.',
        resolve: async (page) => (await page.nodes()).map((node) => ({ page, node })),
      },
      pageInfo: {
        type: required(registry.once('page', 'PageInfo', pageInfoType)),
        description: 'How to go on.',
        resolve: (page) => page,
      },
      totalCount: {
        type: required(GraphQLInt),
        description: 'How many rows the whole list has.',
        resolve: (page) => page.totalCount(),
      },
      ...more(),
    });
    return new GraphQLObjectType({ name, description: `A page of ${node.name} rows.`, fields });
  });
}

function pageInfoType(name: string): GraphQLObjectType {
  return new GraphQLObjectType<Page>({
    name,
    description: 'Where a page lies in its list.',
    fields: {
      hasNextPage: {
        type: required(GraphQLBoolean),
        description: 'Whether the list has rows after this page.',
        resolve: (page) => page.continuesAt('end'),
      },
      hasPreviousPage: {
        type: required(GraphQLBoolean),
        description: 'Whether the list has rows before this page.',
        resolve: (page) => page.continuesAt('start'),
      },
      startCursor: {
        type: CursorScalar,
        description: "The first row's cursor: the previous page's `before`. Null for an empty page.",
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
