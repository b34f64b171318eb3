import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

/** Any exit but by `kill` goes to `onFailure`. */
export function killableIndexer(options, log, onFailure) {
  const child = fork(join(import.meta.dirname, 'indexer.js'), [JSON.stringify(options)], {
    execArgv: [],
    silent: true,
  });
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => log(`  ${`${text}`.trim()}`));
  const closed = once(child, 'close');
  void closed.then(() => child.killed || onFailure(new Error('The indexer stopped by itself.')));
  return {
    connected: Promise.race([once(child, 'message'), closed]),
    kill: () => (child.kill('SIGKILL'), closed),
  };
}
