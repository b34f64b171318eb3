// What the API promises its clients: names and types. Descriptions may change freely, and would double the file.
import {
  buildSchema,
  findBreakingChanges,
  findDangerousChanges,
  lexicographicSortSchema,
  parse,
  print,
  printSchema,
  visit,
} from 'graphql';

export const CONTRACT_FILE = 'docs/api.graphql';
const HEADER = '# Written by `npm run api:save`. A running Plaza serves this with descriptions at /schema.graphql.';

/** Sorted, so that moving a declaration changes nothing. */
export function contractOf(schema) {
  const described = parse(printSchema(lexicographicSortSchema(schema)), { noLocation: true });
  const bare = visit(described, { leave: (node) => node.description && { ...node, description: undefined } });
  return `${HEADER}\n\n${print(bare)}\n`;
}

/** Each change that a client of the saved contract could fail on, as a sentence. */
export function breakingChanges(saved, current) {
  if (saved === current) return [];
  const schemas = [saved, current].map((contract) => buildSchema(contract, { assumeValid: true }));
  // A new default leaves a query valid, but changes its answer.
  const defaults = findDangerousChanges(...schemas).filter(({ type }) => type === 'ARG_DEFAULT_VALUE_CHANGE');
  return [...findBreakingChanges(...schemas), ...defaults].map(({ description }) => description);
}
