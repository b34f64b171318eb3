import { readFileSync } from 'node:fs';
import {
  type ConstDirectiveNode,
  type FieldDefinitionNode,
  Kind,
  type ObjectTypeDefinitionNode,
  parse,
  type TypeNode,
} from 'graphql';
import pluralize from 'pluralize';
import { snakeCase } from './names.js';
import { packageFile } from './package-root.js';
import type { DerivedList, Entity, Field, FieldKind, Model } from './types.js';

type Declared = Map<string, 'entity' | 'enum' | 'json'>;

const SCALARS: Record<string, FieldKind> = {
  ID: 'string',
  String: 'string',
  Int: 'int',
  BigInt: 'bigint',
  Float: 'float',
  Boolean: 'boolean',
  Date: 'date',
};

export function loadModel(): Model {
  return parseModel(readFileSync(packageFile('schema.graphql'), 'utf8'));
}

export function parseModel(source: string): Model {
  const { definitions } = parse(source);
  const objects = definitions.filter((node) => node.kind === Kind.OBJECT_TYPE_DEFINITION);
  const enums = definitions.filter((node) => node.kind === Kind.ENUM_TYPE_DEFINITION);
  const declared: Declared = new Map();
  for (const node of enums) declared.set(node.name.value, 'enum');
  for (const node of objects) declared.set(node.name.value, directive(node, 'entity') ? 'entity' : 'json');
  return {
    entities: objects.filter((node) => directive(node, 'entity')).map((node) => parseEntity(node, declared)),
    enums: enums.map((node) => ({
      name: node.name.value,
      description: node.description?.value,
      values: (node.values ?? []).map((value) => ({ name: value.name.value, description: value.description?.value })),
    })),
  };
}

function parseEntity(node: ObjectTypeDefinitionNode, declared: Declared): Entity {
  const fields = node.fields ?? [];
  return {
    name: node.name.value,
    table: snakeCase(pluralize(node.name.value)),
    description: node.description?.value,
    immutable: directive(node, 'immutable') !== undefined,
    fields: fields.filter((field) => !directive(field, 'derivedFrom')).map((field) => parseField(field, declared)),
    derived: fields.flatMap(parseDerived),
  };
}

function parseField(node: FieldDefinitionNode, declared: Declared): Field {
  const type = namedType(node.type);
  const declaration = declared.get(type);
  const name = declaration === 'entity' ? `${node.name.value}Id` : node.name.value;
  const isList = (node.type.kind === Kind.NON_NULL_TYPE ? node.type.type : node.type).kind === Kind.LIST_TYPE;
  const single = declaration === 'entity' ? 'string' : (declaration ?? SCALARS[type]);
  const list = type === 'String' ? 'strings' : undefined;
  const kind = isList ? list : single;
  if (!kind) throw new Error(`schema.graphql: the type of the field ${name} cannot be stored.`);
  return {
    name,
    column: snakeCase(name),
    kind,
    nullable: node.type.kind !== Kind.NON_NULL_TYPE,
    indexed: declaration === 'entity' || directive(node, 'index') !== undefined,
    description: node.description?.value,
    enumName: declaration === 'enum' ? type : undefined,
    relation: declaration === 'entity' ? { name: node.name.value, target: type } : undefined,
  };
}

function parseDerived(node: FieldDefinitionNode): DerivedList[] {
  const via = directive(node, 'derivedFrom')?.arguments?.[0]?.value;
  if (via?.kind !== Kind.STRING) return [];
  const target = namedType(node.type);
  return [{ name: node.name.value, target, via: `${via.value}Id`, description: node.description?.value }];
}

function directive(node: { directives?: readonly ConstDirectiveNode[] }, name: string): ConstDirectiveNode | undefined {
  return node.directives?.find((candidate) => candidate.name.value === name);
}

function namedType(type: TypeNode): string {
  return type.kind === Kind.NAMED_TYPE ? type.name.value : namedType(type.type);
}
