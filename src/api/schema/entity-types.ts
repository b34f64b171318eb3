import { type GraphQLFieldConfig, GraphQLObjectType } from 'graphql';
import type { Entity, Field } from '../../model/types.js';
import type { Context } from '../request/context.js';
import { selectedById } from '../request/selection.js';
import type { Row } from '../sql/plan.js';
import { listField } from './list-field.js';
import type { Fields, Registry } from './registry.js';
import { fieldType, inWords, required } from './value-types.js';

export function nodeType(registry: Registry, entity: Entity): GraphQLObjectType {
  return registry.once('node', entity.name, (name) => {
    const description = entity.description ?? `One ${inWords(name)}.`;
    return new GraphQLObjectType({
      name,
      description,
      fields: () => registry.extended(name, fieldsOf(registry, entity)),
    });
  });
}

/** The schema's own words, or failing those what the field's name says. */
function describe(entity: Entity, { name, relation, description }: Field): string {
  if (description) return description;
  const thing = inWords(entity.name);
  if (relation) return `The id of the ${thing}'s ${inWords(relation.name)}.`;
  if (name === 'blockNumber') return `The block of the ${thing}.`;
  if (name === 'timestamp') return `The time of the ${thing}'s block.`;
  const [, verb, suffix] = /^(\w+ed)(At|Block)$/.exec(name) ?? [];
  if (verb) return `${suffix === 'At' ? 'When' : 'The block in which'} the ${thing} was ${verb}.`;
  return `The ${thing}'s ${inWords(name)}.`;
}

function fieldsOf(registry: Registry, entity: Entity): Fields {
  const fields: Fields = {};
  for (const field of entity.fields) {
    const type = fieldType(registry, field);
    fields[field.name] = { type: field.nullable ? type : required(type), description: describe(entity, field) };
    if (field.relation) fields[field.relation.name] = toOne(registry, field, field.relation.name);
  }
  for (const { name, description, target, via } of registry.catalog.reverseSides(entity)) {
    fields[name] = listField(registry, { entity: target, node: nodeType(registry, target), via, description });
  }
  return fields;
}

/** Nullable even where the id is not, as in SubQuery: no foreign key promises that the row is there. */
function toOne(registry: Registry, field: Field, name: string): GraphQLFieldConfig<Row, Context> {
  const { entity } = registry.catalog.toOne(field);
  return {
    type: nodeType(registry, entity),
    description: field.description ?? `The ${entity.name} that ${field.name} names.`,
    extensions: { needs: [field.name] },
    resolve: (row, _args, { reader }, info) => {
      const id = row[field.name];
      if (typeof id !== 'string') return null;
      // It may have come with its row.
      if (row[name]) return row[name];
      return selectedById(entity, reader, info)({ id, height: row.__height });
    },
  };
}
