import { Kind, getNamedType, getNullableType, isListType, isObjectType, valueFromASTUntyped } from 'graphql';
import type {
  DocumentNode,
  FieldNode,
  GraphQLObjectType,
  GraphQLSchema,
  OperationDefinitionNode,
  SelectionSetNode,
} from 'graphql';
import { overLimit } from '../errors.js';
import type { Context } from './context.js';

/** What a nested list is taken to hold when the query does not say. */
const USUAL_LENGTH = 10;

export interface Operation {
  schema: GraphQLSchema;
  document: DocumentNode;
  operation: OperationDefinitionNode;
  variables?: Record<string, unknown>;
}

/** Refuses a valid operation, before it reads anything, if its variables nest too deeply or its pages multiply too far. */
export function admit({ schema, document, operation, variables = {} }: Operation, { limits, budget }: Context): void {
  if (isDeeper(variables, limits.depth + 1)) {
    throw overLimit('depth', `A variable is nested deeper than the limit of ${limits.depth} levels.`);
  }
  const values: Record<string, unknown> = {};
  for (const { variable, defaultValue } of operation.variableDefinitions ?? []) {
    values[variable.name.value] = variables[variable.name.value] ?? (defaultValue && valueFromASTUntyped(defaultValue));
  }
  const fragments = document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
  const root = schema.getRootType(operation.operation);
  const cost = root ? objectsBelow(root, operation.selectionSet, USUAL_LENGTH) : 0;
  if (cost > limits.cost) {
    throw overLimit(
      'cost',
      `The query's estimated cost is ${cost} objects, over the limit of ${limits.cost}. Ask for smaller pages.`,
    );
  }

  /** For one object of the type. `page` is how many rows it has, if it is a connection. */
  function objectsBelow(type: GraphQLObjectType, set: SelectionSetNode | undefined, page: number): number {
    let objects = 0;
    for (const node of set?.selections ?? []) {
      if (node.kind === Kind.FIELD) objects += objectsOf(type, node, page);
      else {
        const fragment =
          node.kind === Kind.INLINE_FRAGMENT ? node : fragments.find(({ name }) => name.value === node.name.value);
        objects += objectsBelow(type, fragment?.selectionSet, page);
      }
    }
    return objects;
  }

  function objectsOf(parent: GraphQLObjectType, node: FieldNode, page: number): number {
    const name = node.name.value;
    if (name === '__schema') budget.spend('introspections', 1);
    const type = parent.getFields()[name]?.type;
    const named = getNamedType(type);
    if (!isObjectType(named)) return 0;
    const size = sizeOf(node) ?? (parent === root ? limits.defaultPage : USUAL_LENGTH);
    const length = name === 'nodes' || name === 'edges' ? page : size;
    return (isListType(getNullableType(type)) ? length : 1) * (1 + objectsBelow(named, node.selectionSet, size));
  }

  /** An impossible size is left for the field itself to refuse, in clearer words. */
  function sizeOf(node: FieldNode): number | undefined {
    const sizes = (node.arguments ?? [])
      .filter(({ name }) => name.value === 'first' || name.value === 'last')
      .map(({ value }) => valueFromASTUntyped(value, values));
    return sizes.find((size): size is number => typeof size === 'number' && size >= 0 && size <= limits.page);
  }
}

function isDeeper(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((member) => isDeeper(member, levels - 1));
}
