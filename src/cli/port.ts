import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { messageOf, UserError } from '../report/errors.js';

/** How long requests in flight may take to finish when Plaza stops. */
const GRACE_MS = 3000;

export interface Port {
  /** The scheme, host and port. */
  origin: string;
  answerWith(handler: RequestListener): void;
  close(): Promise<void>;
}

/** Takes the port before anything is written. A request that comes before the API is ready waits for it. */
export async function openPort(host: string, port: number): Promise<Port> {
  let handler: RequestListener | undefined;
  const waiting: Parameters<RequestListener>[] = [];
  const server = createServer((request, response) => {
    if (handler) handler(request, response);
    else waiting.push([request, response]);
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new UserError(explain(error as NodeJS.ErrnoException, host, port));
  }

  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : isIPv6(host) ? `[${host}]` : host;
  return {
    origin: `http://${reachable}:${(server.address() as AddressInfo).port}`,
    answerWith(ready) {
      handler = ready;
      for (const [request, response] of waiting.splice(0)) ready(request, response);
    },
    async close() {
      if (!server.listening) return;
      const deadline = setTimeout(() => server.closeAllConnections(), handler ? GRACE_MS : 0);
      await once(server.close(), 'close');
      clearTimeout(deadline);
    },
  };
}

function explain(error: NodeJS.ErrnoException, host: string, port: number): string {
  switch (error.code) {
    case 'EADDRINUSE':
      return `Port ${port} on ${host} is in use.\nStop the program that has it, or choose another with --port.`;
    case 'EACCES':
      return `This user may not listen on port ${port}.\nChoose one above 1023 with --port.`;
    default:
      return `Cannot listen on ${host}: ${messageOf(error)}.\nGive --host an address of this machine, such as 127.0.0.1.`;
  }
}
