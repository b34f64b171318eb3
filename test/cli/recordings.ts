import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { connectNode } from '../../src/chain/node.js';
import { jsonRpc } from '../../src/rpc-server/server.js';
import { replayMethods } from '../../src/recording/replay-methods.js';
import { loadRecording } from '../../src/recording/load.js';
import { recordRange } from '../../src/recording/record.js';
import { indexChain } from '../support/indexing.js';
import { allTables } from '../support/tables.js';
import { listen } from './nodes.js';
import { scratch } from './plaza.js';

export async function record(endpoint: string, range, options = {}) {
  const { signal } = new AbortController();
  const node = await connectNode({ endpoints: [endpoint], logger: { info() {}, warn() {} }, signal });
  const folder = scratch();
  try {
    return { folder, range: await recordRange({ node, range, folder, signal, ...options }) };
  } finally {
    node.close();
  }
}

export const serveMethods = async (methods) => `http://127.0.0.1:${(await listen(jsonRpc(methods))).port}`;

/** The endpoint of what `plaza replay` serves. */
export const replay = async (folder: string) => serveMethods(replayMethods(await loadRecording(folder)));

export const tablesOf = async (endpoint: string, range) => allTables(await indexChain(endpoint, range));

export function blocksIn(folder: string) {
  const lines = gunzipSync(readFileSync(join(folder, 'blocks.jsonl.gz')));
  return `${lines}`
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}
