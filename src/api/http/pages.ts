import { Router } from 'express';
import { GRAPHIQL_FILE_PATHS, graphiqlFiles, graphiqlPage } from './graphiql.js';

/** What a browser is shown. */
export function pages(graphqlPaths: string[]): Router {
  return Router().get(graphqlPaths, graphiqlPage).use(GRAPHIQL_FILE_PATHS, graphiqlFiles());
}
