import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { SIZES } from '../subscribers/workloads.js';

/** It has no peer, and prints a report of its own. A signal to this process ends it too. */
export async function subscribers({ options }) {
  const flags = Object.entries(SIZES).map(([name, size]) => `--${name}=${Math.ceil(size * options.scale)}`);
  const child = fork(join(import.meta.dirname, '../subscribers.js'), flags);
  process.on('exit', () => child.kill());
  const [status] = await once(child, 'exit');
  if (status !== 0) throw new Error('See its report above.');
}
