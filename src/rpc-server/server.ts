import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Archive } from './archive.js';
import { queryMethods } from './methods.js';
import { type Methods, replyTo } from './protocol.js';

export interface RpcServer {
  port: number;
  /** Of the WebSocket. The same port answers HTTP. */
  url: string;
  /** Tells subscribers of the archive's head. */
  announceHead(): void;
  close(): Promise<void>;
}

interface Subscription {
  notification: string;
  announced?: number;
}

const HOST = '127.0.0.1';
const TOPICS = { FinalizedHeads: 'chain_finalizedHead', NewHeads: 'chain_newHead' };

/** Answers JSON-RPC over HTTP. */
export function jsonRpc(methods: Methods): RequestListener {
  return (request, response) => {
    if (request.method !== 'POST') {
      response.writeHead(405, { allow: 'POST' }).end();
      return;
    }
    text(request).then(
      (body) => response.writeHead(200, { 'content-type': 'application/json' }).end(replyTo(body, methods)),
      () => response.destroy(),
    );
  };
}

/** Serves the archive over WebSocket and HTTP, on one loopback port. */
export async function serveArchive(archive: Archive, port: number): Promise<RpcServer> {
  const queries = queryMethods(archive);
  const clients = new Map<WebSocket, Map<unknown, Subscription>>();
  let subscriptionsMade = 0;

  function announceTo(socket: WebSocket): void {
    const { height, header } = archive.head;
    for (const [id, subscription] of clients.get(socket) ?? []) {
      if (subscription.announced === height) continue;
      subscription.announced = height;
      const params = { subscription: id, result: header };
      socket.send(JSON.stringify({ jsonrpc: '2.0', method: subscription.notification, params }));
    }
  }

  function accept(socket: WebSocket): void {
    const subscriptions = new Map<unknown, Subscription>();
    const methods: Methods = { ...queries };
    for (const [topic, notification] of Object.entries(TOPICS)) {
      methods[`chain_subscribe${topic}`] = (): string => {
        subscriptionsMade++;
        const id = `heads-${subscriptionsMade}`;
        subscriptions.set(id, { notification });
        return id;
      };
      methods[`chain_unsubscribe${topic}`] = (id): boolean => subscriptions.delete(id);
    }
    clients.set(socket, subscriptions);
    socket.on('close', () => clients.delete(socket));
    socket.on('error', () => socket.terminate());
    socket.on('message', (data: Buffer) => {
      const reply = replyTo(data.toString(), methods);
      if (reply) socket.send(reply);
      // A new subscription hears of the present head, after the reply that names it.
      announceTo(socket);
    });
  }

  const server = createServer(jsonRpc(queries));
  await once(server.listen(port, HOST), 'listening');
  new WebSocketServer({ server }).on('connection', accept);
  const address = server.address() as AddressInfo;

  return {
    port: address.port,
    url: `ws://${HOST}:${address.port}`,
    announceHead(): void {
      for (const socket of clients.keys()) announceTo(socket);
    },
    close(): Promise<void> {
      const closed = new Promise<void>((resolve) => server.close(() => resolve()));
      for (const socket of clients.keys()) socket.terminate();
      server.closeAllConnections();
      return closed;
    },
  };
}
