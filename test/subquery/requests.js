import { readFileSync, readdirSync } from 'node:fs';
import { parse, print, separateOperations } from 'graphql';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const variables = JSON.parse(read('variables.json'));

/** What a SubQuery client would send: each operation in queries/, with its fragments and its variables. */
export const requests = readdirSync(new URL('queries', import.meta.url))
  .flatMap((file) => Object.entries(separateOperations(parse(read(`queries/${file}`)))))
  .map(([operationName, document]) => ({ operationName, query: print(document), variables: variables[operationName] }));
