import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { WebSocketServer, type WebSocket } from 'ws';
import type { Archive } from './archive.js';
import { queryMethods } from './methods.js';
import { replyTo, type Methods } from './protocol.js';

export interface RpcServer {
  port: number;
  /** Tells subscribers of the archive's head. */
  announceHead(): void;
  close(): Promise<void>;
}

interface Subscription {
  notification: string;
  announced?: number;
}

export const HOST = '127.0.0.1';
const TOPICS = { FinalizedHeads: 'chain_finalizedHead', NewHeads: 'chain_newHead' };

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
        const id = `heads-${++subscriptionsMade}`;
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

  function respond(request: IncomingMessage, response: ServerResponse): void {
    if (request.method !== 'POST') return void response.writeHead(405, { allow: 'POST' }).end();
    text(request).then(
      (body) => response.writeHead(200, { 'content-type': 'application/json' }).end(replyTo(body, queries)),
      () => response.destroy(),
    );
  }

  const server = createServer(respond);
  await once(server.listen(port, HOST), 'listening');
  new WebSocketServer({ server }).on('connection', accept);

  return {
    port: (server.address() as AddressInfo).port,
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
