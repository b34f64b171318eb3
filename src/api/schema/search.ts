import { GraphQLString } from 'graphql';
import type { Field } from '../../model/types.js';
import { checkConditions } from '../input/filter.js';
import { literally, storedText } from '../input/text.js';
import { pluralName } from '../names.js';
import { columnTerm, compare, type Condition } from '../sql/plan.js';
import { nodeType } from './entity-types.js';
import { listField } from './list-field.js';
import type { Extension, Fields } from './registry.js';

const SEARCHED: Record<string, string> = { Community: 'name', Token: 'metadata', Payment: 'remark' };

export const searchFields: Extension = (registry) => {
  const fields: Fields = {};
  for (const entity of registry.catalog.model.entities) {
    const field = entity.fields.find(({ name }) => name === SEARCHED[entity.name]);
    if (!field) continue;
    fields[`search${pluralName(entity)}`] = listField(registry, {
      entity,
      node: nodeType(registry, entity),
      description: `The ${entity.name} rows whose ${field.name} includes every word of a search, in any case and order.`,
      args: { search: { type: GraphQLString, description: 'Words, or parts of words. With none, every row matches.' } },
      where: ({ search }, { limits }) => everyWord(field, typeof search === 'string' ? search : '', limits.conditions),
    });
  }
  return { Query: fields };
};

/** A plain ILIKE for each word: a pg_trgm index serves it, and it needs none. */
function everyWord(field: Field, search: string, limit: number): Condition[] {
  const words = storedText(search).split(/\s+/).filter(Boolean);
  checkConditions(words.length, limit);
  const includes = (word: string): Condition => compare(columnTerm(field), 'ILIKE', `%${literally(word)}%`);
  return words.map((word): Condition => {
    const composed = word.normalize('NFC');
    // Chain text is stored as it came, so a word that is copied from it must still match.
    return composed === word ? includes(word) : { kind: 'or', of: [includes(composed), includes(word)] };
  });
}
