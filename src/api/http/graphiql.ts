import type { RequestHandler } from 'express';
import { bundledFiles } from './bundled-files.js';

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

export const graphiqlPage: RequestHandler = (_request, response) => {
  response.set('content-security-policy', POLICY).type('html').send(PAGE);
};

export const graphiqlFiles = (): RequestHandler => bundledFiles('graphiql', POLICY);
