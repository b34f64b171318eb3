import { randomBytes } from 'node:crypto';
import type { RequestHandler } from 'express';
import { bundledFiles } from './bundled-files.js';

// The addresses are relative, and a view's is in the fragment, so the page works under any path prefix.
const page = (nonce: string): string => `<!doctype html>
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
const policy = (nonce: string): string =>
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

export const explorerPage: RequestHandler = (request, response) => {
  const [path = ''] = request.originalUrl.split('?');
  // Mounted at /plaza in another app, the relative addresses lead the right way only from /plaza/.
  if (!path.endsWith('/')) return response.redirect(`./${path.slice(path.lastIndexOf('/') + 1)}/`);
  const nonce = randomBytes(16).toString('base64');
  response.set({ 'content-security-policy': policy(nonce), 'cache-control': 'no-store' });
  response.type('html').send(page(nonce));
};

export const explorerFiles = (): RequestHandler => bundledFiles('explorer', "default-src 'none'");
