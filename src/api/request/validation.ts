import { GraphQLError, Kind, OperationTypeNode, isExecutableDefinitionNode, validate } from 'graphql';
import type { DocumentNode, ExecutableDefinitionNode, GraphQLSchema, SelectionSetNode } from 'graphql';
import { overFixedLimit, overLimit } from '../errors.js';
import type { Limits } from '../limits.js';

/** The standard introspection query has 15 levels, and tools need it however low the limit on depth is. */
const INTROSPECTION_DEPTH = 20;

/** Size comes first, because some standard rules take exponential time on fragments that spread each other. */
export function validateQuery(
  schema: GraphQLSchema,
  document: DocumentNode,
  limits: Limits,
  overSocket = false,
): GraphQLError[] {
  const definitions = document.definitions.filter(isExecutableDefinitionNode);
  const fragments = new Map<string, SelectionSetNode>();
  for (const definition of definitions) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments.set(definition.name.value, definition.selectionSet);
    else if (definition.operation === OperationTypeNode.MUTATION)
      return [invalid('This API answers only queries and subscriptions.')];
    else if (definition.operation === OperationTypeNode.SUBSCRIPTION && !overSocket)
      return [invalid('A subscription needs a WebSocket. Connect to this address with a graphql-ws client.')];
  }
  for (const definition of definitions) {
    const refusal = measure(definition, fragments, limits);
    if (refusal) return [refusal];
  }
  return validate(schema, document, undefined, { maxErrors: 10 }).map((error) => invalid(error.message, error.nodes));
}

function measure(
  root: ExecutableDefinitionNode,
  fragments: Map<string, SelectionSetNode>,
  limits: Limits,
): GraphQLError | undefined {
  const onIntrospection = root.kind === Kind.FRAGMENT_DEFINITION && root.typeCondition.name.value.startsWith('__');
  const pending = [{ set: root.selectionSet, depth: 1, introspecting: onIntrospection }];
  let [selections, aliases] = [0, 0];
  for (const { set, depth, introspecting } of pending) {
    const deepest = introspecting ? Math.max(limits.depth, INTROSPECTION_DEPTH) : limits.depth;
    if (depth > deepest) return overLimit('depth', `The query is nested deeper than the limit of ${deepest} levels.`);
    for (const node of set.selections) {
      if (node.kind === Kind.FIELD) {
        if (introspecting && node.alias) return overFixedLimit('Aliases are not allowed within __schema and __type.');
        if (node.alias && ++aliases > limits.aliases)
          return overLimit('aliases', `The query is over the limit of ${limits.aliases} aliases.`);
        const below = { depth: depth + 1, introspecting: introspecting || node.name.value.startsWith('__') };
        if (node.selectionSet) pending.push({ set: node.selectionSet, ...below });
      } else {
        const opened = node.kind === Kind.INLINE_FRAGMENT ? node.selectionSet : fragments.get(node.name.value);
        if (opened) pending.push({ set: opened, depth, introspecting });
      }
      if (++selections > limits.selections) {
        return overLimit(
          'selections',
          `With its fragments opened, the query is over the limit of ${limits.selections} selections.`,
        );
      }
    }
  }
  return undefined;
}

function invalid(message: string, nodes?: GraphQLError['nodes']): GraphQLError {
  return new GraphQLError(message, { nodes, extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } });
}
