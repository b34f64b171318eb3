// Sends the client queries in test/subquery to a running @subql/query, which validates and runs each one.
import { requests } from '../test/subquery/requests.js';

const [url] = process.argv.slice(2);
if (!URL.canParse(url)) {
  console.error('Usage: npm run api:subquery -- <URL of a @subql/query that serves schema.graphql>');
  process.exit(2);
}

async function problemWith(request) {
  const headers = { 'content-type': 'application/json' };
  try {
    const reply = await fetch(url, { method: 'POST', headers, body: JSON.stringify(request) });
    const { data, errors } = await reply.json();
    if (errors) return errors.map(({ message }) => message).join(' ');
    return data ? undefined : `The answer has status ${reply.status} and no data.`;
  } catch (error) {
    return `No GraphQL answer: ${error.cause?.message ?? error.message}`;
  }
}

let failed = 0;
for (const request of requests) {
  const problem = await problemWith(request);
  if (problem) failed++;
  console.log(problem ? `FAIL ${request.operationName}: ${problem}` : `ok   ${request.operationName}`);
}
console.log(`${requests.length - failed} passed, ${failed} failed`);
process.exitCode = failed ? 1 : 0;
