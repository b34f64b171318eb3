import express from 'express';
import type { RequestHandler } from 'express';
import { packageFile } from '../../model/package-root.js';

/** What scripts/bundle-web.js wrote for a page. A worker obeys the policy of its own file, not the page's. */
export function bundledFiles(page: string, policy: string): RequestHandler {
  return express.static(packageFile(`dist/web/${page}`), {
    index: false,
    redirect: false,
    acceptRanges: false,
    setHeaders: (response) => response.setHeader('content-security-policy', policy),
  });
}
