import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import type { Duplex } from 'node:stream';
import { declineUpgrade } from '../api/http/decline-upgrade.js';
import type { Api } from '../api/server.js';
import { messageOf, UserError } from '../report/errors.js';

/** How long requests in flight may take to finish when Plaza stops. */
const GRACE_MS = 3000;

type Sockets = Pick<Api, 'upgrade' | 'closeSockets'>;

export interface Port {
  /** The scheme, host and port. */
  origin: string;
  answerWith(handler: RequestListener, sockets?: Sockets): void;
  close(): Promise<void>;
}

interface PortOptions {
  /** The flag that chose the port. */
  flag?: string;
  /** Sees each request first, and returns whether it has taken it. */
  answersAtOnce?: (request: IncomingMessage, response: ServerResponse) => boolean;
}

/** Takes the port before anything is written. A request that comes before the API is ready waits for it. */
export async function openPort(host: string, port: number, options: PortOptions = {}): Promise<Port> {
  const { flag = '--port', answersAtOnce } = options;
  let handler: RequestListener | undefined;
  let sockets: Sockets | undefined;
  const waiting: (() => void)[] = [];
  function whenReady(answer: () => void): void {
    if (handler) answer();
    else waiting.push(answer);
  }
  const server = createServer((request, response) => {
    if (!answersAtOnce?.(request, response)) whenReady(() => handler?.(request, response));
  });
  // The server forgets a socket once it is upgraded, and yet waits for it to close.
  const upgraded = new Set<Duplex>();
  server.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    if (request.headers.upgrade?.toLowerCase() !== 'websocket') return declineUpgrade(server, request, socket, head);
    upgraded.add(socket);
    socket.on('error', () => undefined);
    socket.once('close', () => upgraded.delete(socket));
    whenReady(() => (sockets ? sockets.upgrade(request, socket, head) : socket.destroy()));
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new UserError(explain(error as NodeJS.ErrnoException, host, port, flag));
  }

  return {
    origin: `http://${hostInUrl(host)}:${(server.address() as AddressInfo).port}`,
    answerWith(readyHandler, readySockets) {
      handler = readyHandler;
      sockets = readySockets;
      for (const answer of waiting.splice(0)) answer();
    },
    async close() {
      if (!server.listening) return;
      const cutOff = (): void => {
        server.closeAllConnections();
        for (const socket of upgraded) socket.destroy();
      };
      const deadline = setTimeout(cutOff, handler ? GRACE_MS : 0);
      sockets?.closeSockets();
      await once(server.close(), 'close');
      clearTimeout(deadline);
    },
  };
}

function hostInUrl(host: string): string {
  if (host === '0.0.0.0' || host === '::') return '127.0.0.1';
  return isIPv6(host) ? `[${host}]` : host;
}

function explain(error: NodeJS.ErrnoException, host: string, port: number, flag: string): string {
  switch (error.code) {
    case 'EADDRINUSE':
      return `Port ${port} on ${host} is in use.\nStop the program that has it, or choose another with ${flag}.`;
    case 'EACCES':
      return `This user may not listen on port ${port}.\nChoose one above 1023 with ${flag}.`;
    default:
      return `Cannot listen on ${host}: ${messageOf(error)}.\nGive --host an address of this machine, such as 127.0.0.1.`;
  }
}
