import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { declineUpgrade } from '../api/http/decline-upgrade.js';

type Upgrade = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;

/** A server has one listener for all of its mounts, which can so tell whether the host program has its own. */
const mountsOf = new WeakMap<Server, Map<string, Upgrade>>();

/** Hands over the WebSockets below a path, without the path, and leaves the server's others as they were. */
export function routeSockets(server: Server, prefix: string, upgrade: Upgrade): void {
  const mounts = mountsOf.get(server) ?? listenTo(server);
  mounts.set(prefix, upgrade);
}

function listenTo(server: Server): Map<string, Upgrade> {
  const mounts = new Map<string, Upgrade>();
  mountsOf.set(server, mounts);
  server.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    const url = request.url ?? '';
    for (const [prefix, upgrade] of request.headers.upgrade?.toLowerCase() === 'websocket' ? mounts : []) {
      const rest = url.slice(prefix.length);
      if (!url.startsWith(prefix) || !/^(\/graphql)?\/?(\?|$)/.test(rest)) continue;
      request.url = rest.startsWith('/') ? rest : `/${rest}`;
      return upgrade(request, socket, head);
    }
    // Node answers such a request as a plain one only while nothing listens for upgrades.
    if (server.listenerCount('upgrade') === 1) declineUpgrade(server, request, socket, head);
  });
  return mounts;
}
