// Freezes what a release stores of the demo chain, and what its API answers, for test/indexer/upgrade.test.ts.
// Run it once for each release, and never again: the files stand for the databases that people have.
import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync } from 'node:zlib';
import { buildClientSchema, getIntrospectionQuery, getNamedType, isLeafType, isRequiredArgument } from 'graphql';
import { freePort } from './free-port.js';

const USAGE = `Usage, in the project's root: node scripts/freeze-release.js CHECKOUT DATABASE_URL HEIGHT
  CHECKOUT      A built clone of the release.
  DATABASE_URL  An empty database on the oldest supported PostgreSQL, whose pg_dump is on the PATH.
  HEIGHT        The last block to index. Choose one with a refund waiting and a proposal being decided.`;

const FOLDER = 'test/indexer/released';
const ROWS_PER_ANSWER = 100;

async function ask(url, query) {
  const headers = { 'content-type': 'application/json' };
  const reply = await fetch(url, { method: 'POST', headers, body: JSON.stringify({ query }) });
  const { data, errors } = await reply.json();
  if (errors) throw new Error(`${errors[0].message} in ${query}`);
  return data;
}

async function schemaOnceServed(url, server) {
  for (; ; await sleep(200)) {
    const introspection = await ask(url, getIntrospectionQuery()).catch(() => undefined);
    if (introspection) return buildClientSchema(introspection);
    if (server.exitCode !== null) throw new Error('The release did not start its API.');
  }
}

/** Every field, stored or computed, but for the lists of other rows. */
function selectionOf(type) {
  const fields = Object.values(type.getFields()).filter(({ args }) => !args.some(isRequiredArgument));
  const selected = fields.flatMap((field) => {
    const inner = getNamedType(field.type);
    if (isLeafType(inner)) return field.name;
    if ('nodes' in inner.getFields()) return [];
    return `${field.name} { ${'id' in inner.getFields() ? 'id' : selectionOf(inner)} }`;
  });
  return selected.join(' ');
}

/** The newest rows of each entity, at the last block and at an earlier one. */
function queriesOf(schema, height) {
  return Object.values(schema.getQueryType().getFields()).flatMap(({ name, type, args }) => {
    const nodes = getNamedType(type).getFields?.().nodes;
    const takes = (argument) => args.some((arg) => arg.name === argument);
    if (!nodes || args.some(isRequiredArgument) || !takes('blockHeight')) return [];
    const selection = `totalCount pageInfo { endCursor } nodes { ${selectionOf(getNamedType(nodes.type))} }`;
    const page = `first: ${ROWS_PER_ANSWER}${takes('orderBy') ? ', orderBy: [ID_DESC]' : ''}`;
    return [page, `${page}, blockHeight: "${height >> 1}"`].map((given) => `{ ${name}(${given}) { ${selection} } }`);
  });
}

async function answersOf(plaza, databaseUrl, height) {
  const port = await freePort();
  const server = spawn(process.execPath, [plaza, 'serve', '--database-url', databaseUrl, '--port', `${port}`]);
  const url = `http://127.0.0.1:${port}/graphql`;
  try {
    const answers = {};
    for (const query of queriesOf(await schemaOnceServed(url, server), height)) answers[query] = await ask(url, query);
    return answers;
  } finally {
    server.kill();
  }
}

/** SQL that any client can run: rows as INSERTs, and none of psql's own commands. */
function dumpOf(databaseUrl) {
  const flags = ['--no-owner', '--no-privileges', '--rows-per-insert=1000', databaseUrl];
  const dump = execFileSync('pg_dump', flags, { encoding: 'utf8', maxBuffer: Infinity });
  return dump.replace(/^\\(un)?restrict .*\n/gm, '');
}

async function freeze(checkout, databaseUrl, height) {
  const plaza = `${checkout}/dist/src/cli/main.js`;
  const commit = execFileSync('git', ['-C', checkout, 'rev-parse', '--short=7', 'HEAD'], { encoding: 'utf8' }).trim();
  execFileSync(process.execPath, [plaza, 'index', '--database-url', databaseUrl, '--to', `${height}`]);
  const answers = await answersOf(plaza, databaseUrl, height);
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(`${FOLDER}/${commit}.sql.br`, brotliCompressSync(dumpOf(databaseUrl)));
  writeFileSync(`${FOLDER}/${commit}.answers.json.br`, brotliCompressSync(JSON.stringify(answers)));
}

const [checkout, databaseUrl, height] = process.argv.slice(2);
if (height) await freeze(checkout, databaseUrl, Number(height));
else {
  console.error(USAGE);
  process.exitCode = 2;
}
