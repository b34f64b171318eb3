import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { loadModel } from '../../src/model/parse.js';
import { currentTable } from '../../src/model/tables.js';

const QUERY = `subscription ($after: Cursor, $finalized: Boolean) {
  changes(fromBlock: 0, after: $after, finalized: $finalized) { cursor kind blockNumber blockHash entity id row }
}`;

/** A stock client that keeps its cursor, as the manual advises, and the messages that no REVERT took back. */
export function foldingSubscriber(url: () => string, finalized: boolean, onFailure) {
  const variables = { after: null, finalized };
  const retryWait = () => new Promise((resolve) => setTimeout(resolve, 30));
  const options = { url, webSocketImpl: WebSocket, retryAttempts: Infinity, shouldRetry: () => true, retryWait };
  let stop;
  const subscriber = {
    standing: [],
    reverts: 0,
    join() {
      const error = (errors) => onFailure(new Error(`A subscription ended: ${JSON.stringify(errors)}`));
      stop ??= createClient(options).subscribe({ query: QUERY, variables }, { next, error, complete() {} });
    },
    leave() {
      stop?.();
      stop = undefined;
    },
  };
  function next({ data: { changes: message } }) {
    variables.after = message.cursor;
    if (message.kind !== 'REVERT') return subscriber.standing.push(message);
    subscriber.reverts++;
    subscriber.standing = subscriber.standing.filter(({ blockNumber }) => blockNumber <= message.blockNumber);
  }
  subscriber.join();
  return subscriber;
}

/** The rows that these messages leave. It throws at a gap or a repeat. */
export function fold(messages) {
  const rows = {};
  const seen = new Set();
  for (const { kind, blockNumber, entity, id, row } of messages) {
    const key = `${entity} ${id}`;
    if (key in rows === (kind === 'INSERT') || seen.has(`${blockNumber} ${key}`))
      throw new Error(`${kind} of ${key} at block ${blockNumber} does not follow from the messages before it.`);
    seen.add(`${blockNumber} ${key}`);
    if (kind === 'DELETE') delete rows[key];
    else rows[key] = row;
  }
  return rows;
}

/** The current rows of `allTables`, as they look in JSON. */
export function currentRows(tables) {
  const rows = {};
  for (const entity of loadModel().entities) {
    for (const row of tables[currentTable(entity)])
      rows[`${entity.name} ${row.id}`] = Object.fromEntries(
        entity.fields.map(({ name, column }) => [name, row[column]]),
      );
  }
  return JSON.parse(JSON.stringify(rows));
}
