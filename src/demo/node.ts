import { setImmediate } from 'node:timers/promises';
import { serveArchive } from '../rpc-server/server.js';
import { DemoChain } from './chain.js';
import { DAYS } from './shapes/constants.js';

export interface DemoOptions {
  /** Any free port by default. */
  port?: number;
  /** The height to reach before serving, so that a database indexed earlier finds its blocks again. */
  minimumHeight?: number;
  /** 0 makes blocks only through `produce`. */
  blockTimeMs?: number;
  seed?: number;
}

export interface DemoNode {
  /** The same port answers HTTP. */
  url: string;
  chain: DemoChain;
  /** Makes blocks now, and returns the new height. */
  produce(count?: number): number;
  close(): Promise<void>;
}

/** How many blocks the chain has when it starts. */
const HISTORY_LENGTH = 21 * DAYS;

export async function startDemoNode(options: DemoOptions = {}): Promise<DemoNode> {
  const { port = 0, minimumHeight = 0, blockTimeMs = 2_000, seed = 1 } = options;
  const chain = new DemoChain(seed);
  const startHeight = Math.max(HISTORY_LENGTH, minimumHeight);
  while (chain.archive.head.height < startHeight) {
    const { height } = chain.produce();
    // A long replay must not hold up signals or the rest of the process.
    if (height % 100 === 0) await setImmediate();
  }

  const server = await serveArchive(chain.archive, port);
  const produce = (count = 1): number => {
    for (let made = 0; made < count; made++) {
      chain.produce();
      server.announceHead();
    }
    return chain.archive.head.height;
  };
  const timer = blockTimeMs > 0 ? setInterval(() => produce(), blockTimeMs) : undefined;

  return {
    url: server.url,
    chain,
    produce,
    close(): Promise<void> {
      clearInterval(timer);
      return server.close();
    },
  };
}
