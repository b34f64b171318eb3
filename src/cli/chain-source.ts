import { type ChainNode, connectNode } from '../chain/node.js';
import type { Session } from './session.js';

export interface ChainSource {
  node: ChainNode;
  close(): Promise<void>;
}

/** The node at the endpoints or, if there are none, a demo chain that has reached `demoHeight`. */
export async function openChain(endpoints: string[], session: Session, demoHeight?: number): Promise<ChainSource> {
  const { logger, signal } = session;
  const demo = endpoints.length === 0 ? await startDemo(demoHeight) : undefined;
  try {
    const node = await session.unlessStopped(connectNode({ endpoints: demo ? [demo.url] : endpoints, logger, signal }));
    let closing: Promise<void> | undefined;
    const close = async (): Promise<void> => {
      node.close();
      await demo?.close();
    };
    return { node, close: () => (closing ??= close()) };
  } catch (error) {
    await demo?.close();
    throw error;
  }
}

async function startDemo(minimumHeight?: number): Promise<{ url: string; close(): Promise<void> }> {
  const { startDemoNode } = await import('../demo/node.js');
  return startDemoNode({ minimumHeight });
}
