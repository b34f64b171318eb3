import { setImmediate } from 'node:timers/promises';
import { type ChainNode, connectNode, type NodeOptions } from '../chain/node.js';
import type { DemoNode } from '../demo/node.js';
import type { Session } from './session.js';

const BLOCKS_BETWEEN_PAUSES = 100;

/** The node at the endpoints or, if there are none, the demo chain's. */
export async function openChain(
  { endpoints, chainTypes, follow }: Pick<NodeOptions, 'endpoints' | 'chainTypes' | 'follow'>,
  session: Session,
  isOurChain?: NodeOptions['isOurChain'],
): Promise<{ node: ChainNode; demo?: DemoNode }> {
  const { logger, signal } = session;
  const demo = endpoints.length === 0 ? await startDemo(session) : undefined;
  const urls = demo ? [demo.url] : endpoints;
  const connecting = connectNode({ endpoints: urls, logger, signal, chainTypes, follow, isOurChain });
  const node = session.keep(await session.unlessStopped(connecting));
  return { node, demo };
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

async function startDemo(session: Session): Promise<DemoNode> {
  const starting = import('../demo/node.js').then(({ startDemoNode }) => startDemoNode());
  return session.keep(await session.unlessStopped(starting));
}
