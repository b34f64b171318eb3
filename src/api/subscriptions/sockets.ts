import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { CloseCode, GRAPHQL_TRANSPORT_WS_PROTOCOL as PROTOCOL } from 'graphql-ws';
import { type WebSocket, WebSocketServer } from 'ws';
import { badInput, namingFlag } from '../errors.js';
import { Connection, type SocketServices } from './connection.js';

const GOING_AWAY = 1001;
const TRY_AGAIN_LATER = 1013;
/** How long a client that is sent away has to read why. */
const CLOSE_GRACE_MS = 1000;

/** Decides which requests become connections. */
export class Sockets {
  private readonly server: WebSocketServer;
  private readonly connections = new Map<WebSocket, Connection>();
  private isClosed = false;

  constructor(
    private readonly services: SocketServices,
    private readonly paths: readonly string[],
    private readonly origins: readonly string[],
  ) {
    this.server = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      perMessageDeflate: false,
      maxPayload: services.limits.bodyBytes,
      // With a protocol that it did not offer, a client would drop the socket before it could read the reason.
      handleProtocols: (offered) => (offered.has(PROTOCOL) ? PROTOCOL : ([...offered][0] ?? false)),
    });
  }

  upgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    const path = (request.url ?? '').replace(/(?<=.)\/?(\?.*)?$/, '');
    if (!this.paths.includes(path)) refuse(stream, 404, 'Nothing is here. GraphQL is at /graphql.');
    else if (!this.allows(request)) refuse(stream, 403, 'This origin is not one that --cors-origin allows.');
    else this.server.handleUpgrade(request, stream, head, (socket) => this.admit(socket, stream));
  }

  /** Tells every client to come back, and takes no more. */
  close(): void {
    this.isClosed = true;
    for (const [socket, connection] of this.connections) {
      connection.close(GOING_AWAY, 'The server is stopping. Subscribe again after the last cursor received.');
      dropSoon(socket);
    }
  }

  /** A browser applies no CORS to sockets. It only says which page asks, and the server's own pages may. */
  private allows({ headers: { origin, host } }: IncomingMessage): boolean {
    if (origin === undefined || this.origins.includes('*') || this.origins.includes(origin)) return true;
    return URL.canParse(origin) && new URL(origin).host === host;
  }

  private admit(socket: WebSocket, stream: Duplex): void {
    // ws closes the socket itself, with a code that says what was wrong.
    socket.on('error', () => undefined);
    const refusal = this.refusalOf(socket);
    if (refusal) {
      socket.close(...refusal);
      return dropSoon(socket);
    }
    const { counts } = this.services;
    this.connections.set(socket, new Connection(socket, stream, this.services));
    counts.connections = this.connections.size;
    socket.once('close', () => {
      this.connections.delete(socket);
      counts.connections = this.connections.size;
    });
  }

  /** Given in a close frame, because a page cannot read an HTTP refusal, and its client would not try again. */
  private refusalOf(socket: WebSocket): [code: number, reason: string] | undefined {
    const { connections } = this.services.limits;
    if (this.isClosed) return [GOING_AWAY, 'The server is stopping.'];
    if (socket.protocol !== PROTOCOL)
      return [CloseCode.SubprotocolNotAcceptable, `Use the subprotocol ${PROTOCOL}, as the graphql-ws library does.`];
    if (this.connections.size < connections) return undefined;
    return [TRY_AGAIN_LATER, namingFlag('connections', `The limit of ${connections} connections is reached.`)];
  }
}

function dropSoon(socket: WebSocket): void {
  const timer = setTimeout(() => socket.terminate(), CLOSE_GRACE_MS);
  socket.once('close', () => clearTimeout(timer));
}

function refuse(stream: Duplex, status: number, message: string): void {
  const body = JSON.stringify({ errors: [badInput(message)] });
  const head = [`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, 'connection: close', 'content-type: application/json'];
  stream.on('error', () => undefined);
  stream.end([...head, `content-length: ${body.length}`, '', body].join('\r\n'), () => stream.destroy());
}
