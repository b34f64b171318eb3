import type { EntitySchemaIndexOptions as Index } from 'typeorm';
import type { Entity, Field } from '../model/types.js';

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

export function currentIndexes(entity: Entity): Index[] {
  const fields = entity.fields.filter(({ name, indexed }) => indexed || name === 'blockNumber' || name === 'timestamp');
  return [...indexesOn(entity, fields), ...(SPECIAL_INDEXES[entity.name] ?? [])];
}

export function historyIndexes(entity: Entity): Index[] {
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
