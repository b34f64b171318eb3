import { createHash } from 'node:crypto';
import { print, visit } from 'graphql';
import type { ASTNode, GraphQLResolveInfo } from 'graphql';

/**
 * Equal for subscriptions that make the same message of the same change. The root field's arguments are left out: they
 * only choose the changes.
 */
export function viewName(info: GraphQLResolveInfo, variables: Record<string, unknown>): string {
  const parts = new Set<ASTNode>(info.fieldNodes.map((field) => ({ ...field, arguments: [] })));
  const values: Record<string, unknown> = {};
  const add = (node: ASTNode | undefined): void => void (node && parts.add(node));
  for (const part of parts) {
    visit(part, {
      FragmentSpread: ({ name }) => add(info.fragments[name.value]),
      Variable({ name }) {
        values[name.value] = variables[name.value];
        add(info.operation.variableDefinitions?.find(({ variable }) => variable.name.value === name.value));
      },
    });
  }
  return createHash('sha256')
    .update(JSON.stringify([[...parts].map(print), values]))
    .digest('base64url');
}
