import { Kind } from 'graphql';
import type { FieldNode, GraphQLResolveInfo, SelectionSetNode } from 'graphql';
import type { Entity, Field } from '../../model/types.js';

/** The fields written directly below `parents`, with fragments opened. Skipped fields count too. */
export function subfields(parents: readonly FieldNode[], { fragments }: GraphQLResolveInfo): FieldNode[] {
  const open = (set: SelectionSetNode | undefined): FieldNode[] =>
    (set?.selections ?? []).flatMap((selection) => {
      if (selection.kind === Kind.FIELD) return [selection];
      const fragment = selection.kind === Kind.INLINE_FRAGMENT ? selection : fragments[selection.name.value];
      return open(fragment?.selectionSet);
    });
  return parents.flatMap((parent) => open(parent.selectionSet));
}

export function subfieldsNamed(name: string, parents: readonly FieldNode[], info: GraphQLResolveInfo): FieldNode[] {
  return subfields(parents, info).filter((node) => node.name.value === name);
}

/** The stored fields that it takes to answer what is selected of an entity's rows. */
export function storedFields(entity: Entity, rows: readonly FieldNode[], info: GraphQLResolveInfo): Field[] {
  const names = new Set(subfields(rows, info).map((node) => node.name.value)).add('id');
  return entity.fields.filter((field) => names.has(field.name) || (field.relation && names.has(field.relation.name)));
}
