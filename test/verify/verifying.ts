import { connectNode } from '../../src/chain/node.js';
import { verifyIndex } from '../../src/indexer/verify/verify.js';

/** Verifies a database against an endpoint. Takes the options of verifyIndex, and `chainTypes`. */
export async function verify(endpoint, databaseUrl, { chainTypes, ...options } = {}) {
  const { signal } = new AbortController();
  const logger = { info() {}, warn() {} };
  const node = await connectNode({ endpoints: [endpoint], logger, signal, chainTypes });
  try {
    return await verifyIndex({ node, databaseUrl, logger, signal, ...options });
  } finally {
    node.close();
  }
}
