// The built indexer in a process that can be killed, with waits short enough for a test.
import { connectNode } from '../../dist/src/chain/node.js';
import { runIndexer } from '../../dist/src/indexer/run.js';

const { endpoints, follow, ...options } = JSON.parse(process.argv[2]);
const { signal } = new globalThis.AbortController();
const log = (message, fields) => console.log(message, JSON.stringify(fields ?? {}));
const logger = { info: log, warn: log };
const timing = {
  silenceMs: 300,
  firstRetryMs: 10,
  longestRetryMs: 100,
  headPollMs: 100,
  missingWaitsMs: Array(20).fill(20),
};

process.on('disconnect', () => process.exit(1));
const node = await connectNode({ endpoints, logger, signal, follow, timing });
process.send('connected');
await runIndexer({ node, plan: {}, logger, signal, ...options });
