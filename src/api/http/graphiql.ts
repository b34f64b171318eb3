import express from 'express';
import type { RequestHandler } from 'express';
import { packageFile } from '../../model/package-root.js';

// The addresses are relative, so that the page also works behind a proxy that adds a prefix.
const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Plaza GraphQL API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="graphiql/main.css">
<script type="module" src="graphiql/main.js"></script>
<noscript>GraphiQL needs JavaScript. Any GraphQL client can query this address.</noscript>
</html>`;

// The editor writes style elements as it runs, and its stylesheet embeds fonts and icons.
const POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self' data:",
  "img-src 'self' data:",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** Where the page's relative addresses lead, from /graphql and from /graphql/. */
export const GRAPHIQL_FILE_PATHS = ['/graphiql', '/graphql/graphiql'];

/** Answers a GET that carries no query. */
export const graphiqlPage: RequestHandler = (request, response, next) => {
  if ('query' in request.query) next();
  else response.set('content-security-policy', POLICY).type('html').send(PAGE);
};

/** What scripts/bundle-web.js wrote. A worker obeys the policy of its own file, not the page's. */
export function graphiqlFiles(): RequestHandler {
  return express.static(packageFile('dist/web'), {
    index: false,
    redirect: false,
    acceptRanges: false,
    setHeaders: (response) => response.setHeader('content-security-policy', POLICY),
  });
}
