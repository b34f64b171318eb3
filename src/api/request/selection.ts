import { assertObjectType, type FieldNode, type GraphQLResolveInfo, Kind, type SelectionSetNode } from 'graphql';
import type { Entity, Field } from '../../model/types.js';
import type { Catalog } from '../catalog.js';
import { isJoinable } from '../sql/joins.js';
import type { Join, Row } from '../sql/plan.js';
import type { ForParent, Reader } from './reader.js';

declare module 'graphql' {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- a merged interface repeats its parameters
  interface GraphQLFieldExtensions<_TSource, _TContext, _TArgs> {
    /** The stored fields that this field's resolver reads from its row. */
    needs?: string[];
  }
}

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

/** The selections of a connection's rows, under `nodes` and under `edges`. */
export function selectedRows(info: GraphQLResolveInfo): FieldNode[] {
  const inEdges = subfieldsNamed('node', subfieldsNamed('edges', info.fieldNodes, info), info);
  return [...subfieldsNamed('nodes', info.fieldNodes, info), ...inEdges];
}

/** The stored fields that it takes to answer what is selected of an entity's rows. */
export function storedFields(entity: Entity, rows: readonly FieldNode[], info: GraphQLResolveInfo): Field[] {
  const fields = assertObjectType(info.schema.getType(entity.name)).getFields();
  const names = subfields(rows, info).flatMap(({ name }) => fields[name.value]?.extensions.needs ?? name.value);
  return entity.fields.filter(({ name }) => name === 'id' || names.includes(name));
}

const onceForRow = oncePerField<ForParent<Row | null>>();

/** Reads a row by its id, with what is selected of it below this field. */
export function selectedById(entity: Entity, reader: Reader, info: GraphQLResolveInfo): ForParent<Row | null> {
  return onceForRow(info, () => reader.byId(entity, storedFields(entity, info.fieldNodes, info)));
}

/** The selected to-one relations that can come in one statement with the rows. */
export function joinedRelations(
  catalog: Catalog,
  entity: Entity,
  rows: readonly FieldNode[],
  info: GraphQLResolveInfo,
): Join[] {
  const selected = subfields(rows, info);
  return entity.fields.flatMap((field) => {
    const name = field.relation?.name;
    const uses = selected.filter((node) => node.name.value === name);
    if (name === undefined || uses.length === 0) return [];
    const link = catalog.toOne(field);
    const fields = storedFields(link.entity, uses, info);
    return fields.every(isJoinable) ? [{ name, link, fields }] : [];
  });
}

type Outcome<T> = { value: T } | { error: unknown };

/**
 * Keeps what `prepare` makes for one field of one running query, so that it is made once and not for each row.
 * All those rows get the same array of nodes, and the next execution makes a new one.
 */
export function oncePerField<T>(): (info: GraphQLResolveInfo, prepare: () => T) => T {
  // Kept on that array: a WeakMap would hold each request's rows until the next full garbage collection.
  const slot = Symbol();
  return ({ fieldNodes }, prepare) => {
    const holder = fieldNodes as { [slot]?: Outcome<T> };
    holder[slot] ??= attempt(prepare);
    const outcome = holder[slot];
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  };
}

function attempt<T>(prepare: () => T): Outcome<T> {
  try {
    return { value: prepare() };
  } catch (error) {
    return { error };
  }
}
