import {
  type DocumentNode,
  type ExecutableDefinitionNode,
  type GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  type SelectionSetNode,
  type ValidationRule,
} from 'graphql';
import { overFixedLimit, overLimit } from '../errors.js';
import type { Limits } from '../limits.js';

/** The standard introspection query has 15 levels, and tools need it however low the limit on depth is. */
const INTROSPECTION_DEPTH = 20;

/** Holds a document to the limits on depth, aliases and selections. */
export function sizeRule(limits: Limits): ValidationRule {
  return (context) => ({
    Document(document) {
      const refusal = checkDocument(document, limits);
      if (!refusal) return false;
      context.reportError(refusal);
      // Null ends the visit for the standard rules too, some of which are slow on fragments that spread each other.
      return null;
    },
  });
}

function checkDocument(document: DocumentNode, limits: Limits): GraphQLError | undefined {
  const definitions = document.definitions.filter(isExecutableDefinitionNode);
  const fragments = new Map<string, SelectionSetNode>();
  for (const definition of definitions) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments.set(definition.name.value, definition.selectionSet);
  }
  for (const definition of definitions) {
    const refusal = checkDefinition(definition, fragments, limits);
    if (refusal) return refusal;
  }
  return undefined;
}

function checkDefinition(
  root: ExecutableDefinitionNode,
  fragments: Map<string, SelectionSetNode>,
  limits: Limits,
): GraphQLError | undefined {
  const onIntrospection = root.kind === Kind.FRAGMENT_DEFINITION && root.typeCondition.name.value.startsWith('__');
  const pending = [{ set: root.selectionSet, depth: 1, introspecting: onIntrospection }];
  let selections = 0;
  let aliases = 0;
  for (const { set, depth, introspecting } of pending) {
    const deepest = introspecting ? Math.max(limits.depth, INTROSPECTION_DEPTH) : limits.depth;
    if (depth > deepest) return overLimit('depth', `The query is nested deeper than the limit of ${deepest} levels.`);
    for (const node of set.selections) {
      if (node.kind === Kind.FIELD) {
        if (introspecting && node.alias) return overFixedLimit('Aliases are not allowed within __schema and __type.');
        if (node.alias) aliases++;
        const below = { depth: depth + 1, introspecting: introspecting || node.name.value.startsWith('__') };
        if (node.selectionSet) pending.push({ set: node.selectionSet, ...below });
      } else {
        const opened = node.kind === Kind.INLINE_FRAGMENT ? node.selectionSet : fragments.get(node.name.value);
        if (opened) pending.push({ set: opened, depth, introspecting });
      }
      selections++;
      if (aliases > limits.aliases) {
        return overLimit('aliases', `The query is over the limit of ${limits.aliases} aliases.`);
      }
      if (selections > limits.selections) {
        const message = `With its fragments opened, the query is over the limit of ${limits.selections} selections.`;
        return overLimit('selections', message);
      }
    }
  }
  return undefined;
}
