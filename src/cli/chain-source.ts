import { setImmediate } from 'node:timers/promises';
import type { ChainTypesSource } from '../chain/legacy/chain-types.js';
import { type ChainNode, connectNode, type Follow } from '../chain/node.js';
import type { DemoNode } from '../demo/node.js';
import type { Session } from './session.js';

const BLOCKS_BETWEEN_PAUSES = 100;

/** The node at the endpoints or, if there are none, the demo chain's. */
export async function openChain(
  endpoints: string[],
  session: Session,
  chainTypes?: ChainTypesSource,
  follow?: Follow,
): Promise<{ node: ChainNode; demo?: DemoNode }> {
  const { logger, signal } = session;
  const demo = endpoints.length === 0 ? session.keep(await session.unlessStopped(startDemo())) : undefined;
  const connecting = connectNode({ endpoints: demo ? [demo.url] : endpoints, logger, signal, chainTypes, follow });
  return { node: session.keep(await session.unlessStopped(connecting)), demo };
}

/** The demo keeps no blocks between runs, so it makes again those that an earlier run indexed. */
export async function advanceDemo(demo: DemoNode, height: number, signal: AbortSignal): Promise<void> {
  const missing = (): number => height - demo.chain.archive.head.height;
  while (missing() > 0) {
    demo.produce(Math.min(missing(), BLOCKS_BETWEEN_PAUSES));
    await setImmediate();
    signal.throwIfAborted();
  }
}

async function startDemo(): Promise<DemoNode> {
  const { startDemoNode } = await import('../demo/node.js');
  return startDemoNode();
}
