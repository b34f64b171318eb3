import { Router } from 'express';
import type { RequestHandler } from 'express';
import { explorerFiles, explorerPage } from './explorer.js';
import { GRAPHIQL_FILE_PATHS, graphiqlFiles, graphiqlPage } from './graphiql.js';

const unlessQuery: RequestHandler = (request, _response, next) => next('query' in request.query ? 'route' : undefined);

/** What a browser is shown: the explorer at the root, and GraphiQL at GraphQL's other paths. */
export function pages(graphqlPaths: string[]): Router {
  return Router()
    .get('/', unlessQuery, explorerPage)
    .get(graphqlPaths, unlessQuery, graphiqlPage)
    .use('/explorer', explorerFiles())
    .use(GRAPHIQL_FILE_PATHS, graphiqlFiles());
}
