import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../scripts/free-port.js';

const here = (path) => new URL(path, import.meta.url);

function start(path, args, execArgv) {
  const options = { execArgv, env: { TZ: 'UTC' }, stdio: ['ignore', 'pipe', 'pipe', 'ipc'], serialization: 'advanced' };
  const child = fork(here(path), args, options);
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => (output = (output + text).slice(-4000)));
  const ended = once(child, 'exit');
  const orFail = (work) =>
    Promise.race([work, ended.then(() => Promise.reject(new Error(`${path} ended:\n${output}`)))]);
  return {
    pid: child.pid,
    orFail,
    async ask(task, details) {
      child.send({ task, details });
      return (await orFail(once(child, 'message')))[0];
    },
    close: () => (child.kill(), ended),
  };
}

export const startClients = (socketUrl) => start('clients.js', [socketUrl], []);

export async function startPlaza(endpoint, databaseUrl) {
  const port = await freePort();
  const args = ['start', '--endpoint', endpoint, '--database-url', databaseUrl, '--port', String(port)];
  const plaza = start('../../dist/src/cli/main.js', args, ['--expose-gc', '--import', here('probe.js').href]);
  const height = () =>
    fetch(`http://127.0.0.1:${port}/graphql?query={_metadata{lastProcessedHeight}}`)
      .then(async (reply) => (await reply.json()).data._metadata.lastProcessedHeight)
      .catch(() => -1);
  return {
    ...plaza,
    socketUrl: `ws://127.0.0.1:${port}/graphql`,
    async reach(block) {
      while ((await height()) < block) await plaza.orFail(sleep(100));
    },
    memory: () => plaza.ask('memory'),
  };
}
