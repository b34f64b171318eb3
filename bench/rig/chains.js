import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { cpuSeconds } from './processes.js';

const RECORDINGS = join(import.meta.dirname, '../../../shared/chains');
/** A generated chain of this many blocks has about the events of kreivo-market, or the blocks of kreivo-long. */
const KINDS = {
  dense: { recording: 'kreivo-market', blocks: 2000 },
  sparse: { recording: 'kreivo-long', blocks: 100_000 },
};

export function generated(kind, times) {
  const blocks = Math.ceil(KINDS[kind].blocks * times);
  return { name: `generated ${kind} chain`, kind, blocks };
}

/** The recording of this kind, or a generated chain where there is none. */
export function chainOf(kind, { scale, generate }) {
  const { recording } = KINDS[kind];
  const folder = join(RECORDINGS, recording);
  return generate || !existsSync(folder) ? generated(kind, scale) : { name: recording, kind, folder, share: scale };
}

/** A node in a process of its own. It has loaded the whole chain when this resolves. */
export async function startNode(chain) {
  const child = fork(join(import.meta.dirname, '../node/serve.js'), [JSON.stringify(chain)]);
  const exited = once(child, 'exit');
  const reply = () =>
    Promise.race([
      once(child, 'message').then(([message]) => message),
      exited.then(() => Promise.reject(new Error(`The node of ${chain.name} has stopped.`))),
    ]);
  const ask = (message) => (child.send(message), reply());
  return {
    ...chain,
    ...(await reply()),
    cpu: () => cpuSeconds(child.pid),
    delayReplies: (latency) => ask({ latency }),
    calls: async () => (await ask({})).calls,
    close: () => (child.kill(), exited),
  };
}
