import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  getArgumentValues,
  getDirectiveValues,
  getNamedType,
  getNullableType,
  getVariableValues,
  GraphQLIncludeDirective,
  type GraphQLObjectType,
  type GraphQLSchema,
  GraphQLSkipDirective,
  isListType,
  isObjectType,
  isSelectionNode,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
  TypeInfo,
  valueFromASTUntyped,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { overLimit } from '../errors.js';
import type { Context } from './context.js';

/** What a nested list is taken to hold when the query does not say. */
const USUAL_LENGTH = 10;

interface Operation {
  schema: GraphQLSchema;
  document: DocumentNode;
  operation: OperationDefinitionNode;
  variables: Record<string, unknown>;
}

/** The checks that depend on the variables, which validation does not see. They come before anything is read. */
export function admit(request: Operation, context: Context): void {
  const { limits } = context;
  if (isDeeper(request.variables, limits.depth + 1)) {
    throw overLimit('depth', `A variable is nested deeper than the limit of ${limits.depth} levels.`);
  }
  const cost = estimateCost(request, context);
  if (cost > limits.cost) {
    const message = `The query's estimated cost is ${cost} objects, over the limit of ${limits.cost}.`;
    throw overLimit('cost', `${message} Ask for smaller pages.`);
  }
  if (Object.values(request.variables).includes(null)) checkNullVariables(request);
}

/** How many objects the operation would return if every page were full. */
function estimateCost({ schema, document, operation, variables }: Operation, { limits, budget }: Context): number {
  const values: Record<string, unknown> = {};
  for (const { variable, defaultValue } of operation.variableDefinitions ?? []) {
    values[variable.name.value] = variables[variable.name.value] ?? (defaultValue && valueFromASTUntyped(defaultValue));
  }
  const root = schema.getRootType(operation.operation);
  return root ? objectsBelow(root, operation.selectionSet, USUAL_LENGTH) : 0;

  /** For one object of the type. `page` is how many rows it has, if it is a connection. */
  function objectsBelow(type: GraphQLObjectType, set: SelectionSetNode | undefined, page: number): number {
    let objects = 0;
    for (const node of set?.selections ?? []) {
      if (node.kind === Kind.FIELD) objects += objectsOf(type, node, page);
      else {
        const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragmentNamed(node.name.value, document);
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

/**
 * Throws if a null variable reaches a directive, or a required argument below the root. graphql-js would fail there
 * once for each row, and scan the query's text each time to say where.
 */
function checkNullVariables({ schema, document, operation, variables }: Operation): void {
  const { coerced } = getVariableValues(schema, operation.variableDefinitions ?? [], variables, { maxErrors: 1 });
  // Execution says what is wrong with them.
  if (!coerced) return;
  const root = schema.getRootType(operation.operation);
  const types = new TypeInfo(schema);
  const visitor = visitWithTypeInfo(types, {
    enter(node) {
      if (!isSelectionNode(node)) return undefined;
      if (getDirectiveValues(GraphQLSkipDirective, node, coerced)?.if === true) return false;
      if (getDirectiveValues(GraphQLIncludeDirective, node, coerced)?.if === false) return false;
      const field = types.getFieldDef();
      if (node.kind === Kind.FIELD && field && types.getParentType() !== root) getArgumentValues(field, node, coerced);
      const fragment = node.kind === Kind.FRAGMENT_SPREAD && fragmentNamed(node.name.value, document);
      if (fragment) visit(fragment, visitor);
      return undefined;
    },
  });
  visit(operation, visitor);
}

function fragmentNamed(name: string, { definitions }: DocumentNode): FragmentDefinitionNode | undefined {
  const fragments = definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
  return fragments.find((fragment) => fragment.name.value === name);
}

function isDeeper(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((member) => isDeeper(member, levels - 1));
}
