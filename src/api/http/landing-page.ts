import { createHash } from 'node:crypto';
import type { RequestHandler } from 'express';

const EXAMPLE = `{
  _metadata { chain lastProcessedHeight }
  communities(first: 5) {
    totalCount
    nodes { name memberCount proposals(first: 3) { nodes { status ayes nays } } }
  }
}`;

const STYLE = `
:root { color-scheme: light dark }
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem }
textarea, pre { font: 0.9rem/1.4 ui-monospace, monospace; box-sizing: border-box; width: 100%; overflow: auto }
button { font: inherit; padding: 0.25rem 1.5rem }`;

// An answer holds text from the chain, so it enters the page only as textContent.
const SCRIPT = `
const [form, answer] = document.querySelectorAll('form, pre');
form.onkeydown = (event) => {
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) form.requestSubmit();
};
form.onsubmit = async (event) => {
  event.preventDefault();
  try {
    const body = JSON.stringify({ query: form.elements.query.value });
    const reply = await fetch(location.pathname, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
    answer.textContent = JSON.stringify(await reply.json(), null, 2);
  } catch (error) {
    answer.textContent = 'Plaza did not answer: ' + error.message;
  }
};`;

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Plaza GraphQL API</title>
<style>${STYLE}</style>
<h1>Plaza GraphQL API</h1>
<p>Point any GraphQL client at this address, or read the <a href="/schema.graphql">schema</a> and try a query here.</p>
<form>
<label>Query <textarea name="query" rows="12" spellcheck="false">${EXAMPLE}</textarea></label>
<button>Run</button> or press Ctrl+Enter
</form>
<pre aria-live="polite"></pre>
<script>${SCRIPT}</script>
</html>`;

const hash = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
const POLICY = `default-src 'none'; connect-src 'self'; style-src ${hash(STYLE)}; script-src ${hash(SCRIPT)}`;

/** Answers a GET that carries no query. */
export const landingPage: RequestHandler = (request, response, next) => {
  if ('query' in request.query) next();
  else response.set('content-security-policy', POLICY).type('html').send(PAGE);
};
