import { GraphQLBoolean, GraphQLEnumType, GraphQLFloat, GraphQLInt, GraphQLString } from 'graphql';
import { GraphQLNonNull, GraphQLObjectType } from 'graphql';
import type { GraphQLFieldConfig, GraphQLFieldConfigMap, GraphQLScalarType } from 'graphql';
import type { Entity, Field, FieldKind, Model } from '../../model/types.js';
import type { Context } from '../request/context.js';
import { heightOf, namesMoment } from '../request/heights.js';
import { oncePerField } from '../request/once-per-field.js';
import { storedFields } from '../request/selection.js';
import type { Row } from '../sql/plan.js';
import { PAGE_ARGUMENTS, connectionType, pageInfoType } from './connection.js';
import { reverseSides } from './names.js';
import type { ReverseSide } from './names.js';
import { Page, planList } from './page.js';
import type { List, PageArguments } from './page.js';
import { BigFloatScalar, DatetimeScalar, JsonScalar } from './scalars.js';

export interface EntityTypes {
  entity: Entity;
  node: GraphQLObjectType;
  connection: GraphQLObjectType;
}

const SCALARS: Record<Exclude<FieldKind, 'enum'>, GraphQLScalarType> = {
  string: GraphQLString,
  int: GraphQLInt,
  bigint: BigFloatScalar,
  float: GraphQLFloat,
  boolean: GraphQLBoolean,
  date: DatetimeScalar,
  json: JsonScalar,
  strings: JsonScalar,
};

export function entityTypes(model: Model): EntityTypes[] {
  const enums = new Map<string, GraphQLEnumType>();
  for (const { name, description, values } of model.enums) {
    const config = Object.fromEntries(values.map((value) => [value.name, { description: value.description }]));
    enums.set(name, new GraphQLEnumType({ name, description, values: config }));
  }
  const pageInfo = pageInfoType();
  const types = new Map<string, EntityTypes>();
  for (const entity of model.entities) {
    const { name, description } = entity;
    const node = new GraphQLObjectType({ name, description, fields: () => fieldsOf(entity) });
    types.set(name, { entity, node, connection: connectionType(entity, node, pageInfo) });
  }
  return [...types.values()];

  function fieldsOf(entity: Entity): GraphQLFieldConfigMap<Row, Context> {
    const fields: GraphQLFieldConfigMap<Row, Context> = {};
    for (const field of entity.fields) {
      const type = field.kind === 'enum' ? declared(enums, field.enumName) : SCALARS[field.kind];
      fields[field.name] = { type: field.nullable ? type : new GraphQLNonNull(type), description: field.description };
      if (field.relation) fields[field.relation.name] = toOne(field, declared(types, field.relation.target));
    }
    for (const side of reverseSides(model, entity)) fields[side.name] = toMany(side, declared(types, side.target.name));
    return fields;
  }
}

/** Nullable even where the id is not, as in SubQuery: no foreign key promises that the row is there. */
function toOne(field: Field, { entity, node }: EntityTypes): GraphQLFieldConfig<Row, Context> {
  const once = oncePerField<(id: string) => Promise<Row | null>>();
  return {
    type: node,
    description: field.description ?? `The ${entity.name} that ${field.name} names.`,
    resolve: (row, _args, { reader }, info) => {
      const id = row[field.name];
      if (typeof id !== 'string') return null;
      return once(info, () => reader.byId(entity, storedFields(entity, info.fieldNodes, info), row.__height))(id);
    },
  };
}

function toMany(side: ReverseSide, { entity, connection }: EntityTypes): GraphQLFieldConfig<Row, Context> {
  const once = oncePerField<Promise<List>>();
  return {
    type: new GraphQLNonNull(connection),
    description: side.description,
    args: PAGE_ARGUMENTS,
    resolve: async (row, args: PageArguments, context, info) =>
      new Page(
        await once(info, async () => {
          const height = namesMoment(args) ? await heightOf(args, context.snapshot) : row.__height;
          return planList({ entity, via: side.via, height }, args, context, info);
        }),
        row.id,
      ),
  };
}

function declared<T>(types: Map<string, T>, name = ''): T {
  const type = types.get(name);
  if (!type) throw new Error(`schema.graphql does not declare the type ${name}.`);
  return type;
}
