import { randomBytes } from 'node:crypto';
import express, { type RequestHandler, type Router } from 'express';
import { packageFile } from '../../model/package-root.js';

// The pages' addresses are relative, and a view's is in the fragment, so they work under any path prefix.

const explorerHtml = (nonce: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Plaza</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="explorer/main.css">
<script type="module" src="explorer/main.js" nonce="${nonce}"></script>
<noscript>The explorer needs JavaScript. Any GraphQL client can query this address.</noscript>
</html>`;

/** The nonce admits the style elements that the UI library writes as it runs. */
const explorerPolicy = (nonce: string): string =>
  [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');

const GRAPHIQL_HTML = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Plaza GraphQL API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="graphiql/main.css">
<script type="module" src="graphiql/main.js"></script>
<noscript>GraphiQL needs JavaScript. Any GraphQL client can query this address.</noscript>
</html>`;

/** The editor writes style elements as it runs, and its stylesheet embeds fonts and icons. */
const GRAPHIQL_POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self' data:",
  "img-src 'self' data:",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** Where GraphiQL's relative addresses lead, from /graphql and from /graphql/. */
const GRAPHIQL_FILE_PATHS = ['/graphiql', '/graphql/graphiql'];

/** What a browser is shown: the explorer at the root, and GraphiQL at GraphQL's other paths. */
export function pages(graphqlPaths: string[]): Router {
  return express
    .Router()
    .get('/', unlessQuery, explorerPage)
    .get(graphqlPaths, unlessQuery, graphiqlPage)
    .use('/explorer', bundledFiles('explorer', "default-src 'none'"))
    .use(GRAPHIQL_FILE_PATHS, bundledFiles('graphiql', GRAPHIQL_POLICY));
}

const unlessQuery: RequestHandler = (request, _response, next) => next('query' in request.query ? 'route' : undefined);

const explorerPage: RequestHandler = (request, response) => {
  const [path = ''] = request.originalUrl.split('?');
  // Mounted at /plaza in another app, the relative addresses lead the right way only from /plaza/.
  if (!path.endsWith('/')) return response.redirect(`./${path.slice(path.lastIndexOf('/') + 1)}/`);
  const nonce = randomBytes(16).toString('base64');
  response.set({ 'content-security-policy': explorerPolicy(nonce), 'cache-control': 'no-store' });
  response.type('html').send(explorerHtml(nonce));
};

const graphiqlPage: RequestHandler = (_request, response) => {
  response.set('content-security-policy', GRAPHIQL_POLICY).type('html').send(GRAPHIQL_HTML);
};

/** What scripts/bundle-web.js wrote for a page. A worker obeys the policy of its own file, not the page's. */
function bundledFiles(page: string, policy: string): RequestHandler {
  return express.static(packageFile(`dist/web/${page}`), {
    index: false,
    redirect: false,
    acceptRanges: false,
    setHeaders: (response) => response.setHeader('content-security-policy', policy),
  });
}
