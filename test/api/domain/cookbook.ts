import { readFileSync } from 'node:fs';
import { packageFile } from '../../../src/model/package-root.js';

const page = readFileSync(packageFile('docs/cookbook.md'), 'utf8');

/** Every query of the cookbook, with its operation's name. */
export const RECIPES = [...page.matchAll(/```graphql([^`]+)/g)].map(([, query]) => [
  /query (\w+)/.exec(query)?.[1],
  query,
]);
