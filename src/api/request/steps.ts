import { GraphQLIncludeDirective, GraphQLSkipDirective, Kind, getDirectiveValues } from 'graphql';
import { SchemaMetaFieldDef, TypeMetaFieldDef, TypeNameMetaFieldDef } from 'graphql';
import { assertObjectType, getNullableType, isLeafType, isListType, isNonNullType } from 'graphql';
import type { FieldNode, GraphQLField, GraphQLLeafType, GraphQLObjectType, GraphQLOutputType } from 'graphql';
import type { GraphQLResolveInfo, SelectionNode, SelectionSetNode } from 'graphql';
import type { Context } from './context.js';

/** What is the same for every field of one execution. */
export type Execution = Pick<GraphQLResolveInfo, 'schema' | 'fragments' | 'operation' | 'variableValues'>;

/** One selected field, worked out once for all the objects that have it. */
export interface Step {
  key: string;
  field: GraphQLField<unknown, Context>;
  parentType: GraphQLObjectType;
  nodes: FieldNode[];
  shape: Shape;
  /** Read when the first object needs them, so that a mistake in them is that field's error. */
  args?: Record<string, unknown>;
}

/** The schema has no union and no interface, so a selection has one shape whatever the data. */
export type Shape = { required: boolean } & (
  { kind: 'leaf'; of: GraphQLLeafType } | { kind: 'list'; of: Shape } | { kind: 'object'; of: Step[] }
);

const META_FIELDS = [TypeNameMetaFieldDef, SchemaMetaFieldDef, TypeMetaFieldDef];

/** For selections that have passed validation. */
export function stepsOf(
  parentType: GraphQLObjectType,
  parents: readonly { selectionSet?: SelectionSetNode }[],
  execution: Execution,
): Step[] {
  const byKey = new Map<string, [FieldNode, ...FieldNode[]]>();
  function collect(set: SelectionSetNode | undefined): void {
    for (const node of set?.selections ?? []) {
      if (!isIncluded(node, execution)) continue;
      if (node.kind === Kind.INLINE_FRAGMENT) collect(node.selectionSet);
      else if (node.kind === Kind.FRAGMENT_SPREAD) collect(execution.fragments[node.name.value]?.selectionSet);
      else {
        const key = (node.alias ?? node.name).value;
        const nodes = byKey.get(key);
        if (!nodes) byKey.set(key, [node]);
        else if (!nodes.includes(node)) nodes.push(node);
      }
    }
  }
  for (const { selectionSet } of parents) collect(selectionSet);
  return [...byKey].map(([key, nodes]) => {
    const name = nodes[0].name.value;
    const field = parentType.getFields()[name] ?? META_FIELDS.find((meta) => meta.name === name);
    if (!field) throw new Error(`${parentType.name} has no field ${name}.`);
    return { key, field, parentType, nodes, shape: shapeOf(field.type, nodes, execution), args: undefined };
  });
}

function shapeOf(type: GraphQLOutputType, nodes: FieldNode[], execution: Execution): Shape {
  const [required, inner] = [isNonNullType(type), getNullableType(type)];
  if (isLeafType(inner)) return { required, kind: 'leaf', of: inner };
  if (isListType(inner)) return { required, kind: 'list', of: shapeOf(inner.ofType, nodes, execution) };
  return { required, kind: 'object', of: stepsOf(assertObjectType(inner), nodes, execution) };
}

function isIncluded(node: SelectionNode, { variableValues }: Execution): boolean {
  if (!node.directives?.length) return true;
  return (
    getDirectiveValues(GraphQLSkipDirective, node, variableValues)?.if !== true &&
    getDirectiveValues(GraphQLIncludeDirective, node, variableValues)?.if !== false
  );
}
