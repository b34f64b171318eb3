import { EntitySchema } from 'typeorm/entity-schema/EntitySchema.js';
import type { EntitySchemaColumnOptions } from 'typeorm';
import { CURRENT_SCHEMA, HISTORY_SCHEMA, SQL_TYPES } from '../model/tables.js';
import type { Entity, Field, Model } from '../model/types.js';
import { currentIndexes, historyIndexes } from './indexes.js';
import { INTERNAL_TABLES } from './internal-schemas.js';

type Columns = Record<string, EntitySchemaColumnOptions>;

/** TypeORM's entities for every table. The migrations are generated from them, and tested against them. */
export function entitySchemas(model: Model): EntitySchema[] {
  const versioned = model.entities.filter((entity) => !entity.immutable);
  return [...model.entities.map(currentRows), ...versioned.map(supersededRows), ...INTERNAL_TABLES];
}

function currentRows(entity: Entity): EntitySchema {
  return new EntitySchema<Record<string, unknown>>({
    name: entity.name,
    schema: CURRENT_SCHEMA,
    tableName: entity.table,
    columns: { ...columnsOf(entity), _block: { type: 'integer' } },
    indices: currentIndexes(entity),
  });
}

function supersededRows(entity: Entity): EntitySchema {
  return new EntitySchema<Record<string, unknown>>({
    name: `${entity.name}Version`,
    schema: HISTORY_SCHEMA,
    tableName: entity.table,
    columns: { ...columnsOf(entity), _block: { type: 'integer', primary: true }, _until: { type: 'integer' } },
    indices: historyIndexes(entity),
  });
}

function columnsOf(entity: Entity): Columns {
  return Object.fromEntries(entity.fields.map((field) => [field.name, columnOf(field)]));
}

function columnOf(field: Field): EntitySchemaColumnOptions {
  const type = SQL_TYPES[field.kind];
  return {
    name: field.column,
    type: type === 'text[]' ? 'text' : type,
    array: type === 'text[]',
    nullable: field.nullable,
    primary: field.name === 'id',
    // Byte order is chain order for ids, whatever the database's locale, and is the fastest to index.
    collation: field.name === 'id' || (field.indexed && type.startsWith('text')) ? 'C' : undefined,
  };
}
