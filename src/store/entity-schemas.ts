import type { EntitySchemaColumnOptions, EntitySchemaIndexOptions as Index } from 'typeorm';
import { EntitySchema } from 'typeorm/entity-schema/EntitySchema.js';
import { CURRENT_SCHEMA, HISTORY_SCHEMA, SQL_TYPES } from '../model/tables.js';
import type { Entity, Field, Model } from '../model/types.js';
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

/** What schema.graphql cannot ask for. TypeORM cannot describe a GIN index either, so a migration makes those. */
const SPECIAL_INDEXES: Record<string, Index[]> = {
  Activity: [
    { name: 'activities_by_accounts', synchronize: false },
    { name: 'activities_unknown', columns: ['id'], where: 'NOT known' },
  ],
  Community: [{ name: 'communities_search', synchronize: false }],
  Token: [{ name: 'tokens_search', synchronize: false }],
  Payment: [{ name: 'payments_search', synchronize: false }],
};

function currentIndexes(entity: Entity): Index[] {
  const fields = entity.fields.filter(({ name, indexed }) => indexed || name === 'blockNumber' || name === 'timestamp');
  return [...indexesOn(entity, fields), ...(SPECIAL_INDEXES[entity.name] ?? [])];
}

function historyIndexes(entity: Entity): Index[] {
  const fields = entity.fields.filter(({ indexed }) => indexed);
  return indexesOn(entity, fields);
}

/** Each index ends in the id, so that a page of a relation is read in order and stops at its end. */
function indexesOn({ table, immutable }: Entity, fields: Field[]): Index[] {
  const byField = fields.map(({ name, column, nullable }) => ({
    name: `${table}_by_${column}`,
    columns: [name, 'id'],
    where: nullable ? `"${column}" IS NOT NULL` : undefined,
  }));
  // Without the id, the many rows that one block appends share one entry.
  return [...byField, { name: `${table}_by_version`, columns: immutable ? ['_block'] : ['_block', 'id'] }];
}
