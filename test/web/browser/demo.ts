import { expect } from 'vitest';
import { connectNode } from '../../../src/chain/node.js';
import { startDemoNode } from '../../../src/demo/node.js';
import { runIndexer } from '../../../src/indexer/run.js';
import { demoDatabase } from '../../api/serve.js';
import { until } from '../../api/subscriptions/clients.js';
import { runSql } from '../../support/postgres.js';

/** The demo chain with an indexer at its head. It moves only when a test says so. */
export async function followedDemo() {
  const databaseUrl = await demoDatabase();
  const demo = await startDemoNode({ blockTimeMs: 0 });
  const stopping = new AbortController();
  const { signal } = stopping;
  const logger = { info() {}, warn() {} };
  const node = await connectNode({ endpoints: [demo.url], logger, signal });
  const indexing = runIndexer({ node, databaseUrl, plan: {}, logger, signal });
  const indexed = async () => (await runSql(databaseUrl, 'TABLE plaza_internal.checkpoint'))[0].height;

  async function produce(count: number) {
    const height = demo.produce(count);
    await Promise.race([indexing, until(async () => expect(await indexed()).toBe(height))]);
  }
  // The template may be old enough for its index to count as stopped.
  await produce(1);
  return {
    databaseUrl,
    state: demo.chain.state,
    produce,
    /** Makes and indexes a block with these calls in it. */
    async sign(who: string, ...calls) {
      const { stage } = demo.chain;
      let outcomes;
      stage.start({ next: () => ((outcomes = calls.map((call) => stage.sign(who, call))), { done: true }) });
      await produce(1);
      expect(outcomes).not.toContain(undefined);
    },
    async close() {
      stopping.abort();
      await indexing.catch(() => {});
      node.close();
      await demo.close();
    },
  };
}
