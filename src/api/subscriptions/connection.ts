import type { Duplex } from 'node:stream';
import { CloseCode, type Message, MessageType, parseMessage, type SubscribePayload } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { overLimit } from '../errors.js';
import type { Limits } from '../limits.js';
import type { Operations } from './operations.js';
import { SocketWriter } from './socket-writer.js';
import type { Tuning } from './tuning.js';

export interface SocketCounts {
  /** Open now. */
  connections: number;
  /** Running now. A query over a socket counts while it runs. */
  subscriptions: number;
  /** Connections closed, since the start, because their client fell behind or fell silent. */
  slowCloses: number;
}

export interface SocketServices {
  operations: Operations;
  limits: Limits;
  tuning: Tuning;
  counts: SocketCounts;
}

/**
 * One client of the graphql-transport-ws protocol. The library's own server is not used: it serialises a result again
 * for each subscriber, and drops the code of an error that ends a subscription.
 */
export class Connection {
  private readonly running = new Map<string, AbortController>();
  private readonly writer: SocketWriter;
  private isInitialised = false;

  constructor(
    private readonly socket: WebSocket,
    stream: Duplex,
    private readonly services: SocketServices,
  ) {
    const { tuning, counts } = services;
    this.writer = new SocketWriter(socket, stream, tuning.pingMs, () => {
      counts.slowCloses++;
      this.stopAll();
    });
    const initTimer = setTimeout(() => {
      if (!this.isInitialised)
        this.close(CloseCode.ConnectionInitialisationTimeout, 'Connection initialisation timeout');
    }, tuning.initTimeoutMs);
    socket.on('message', (data: Buffer) => this.writer.isOpen && this.receive(data.toString()));
    socket.once('close', () => {
      clearTimeout(initTimer);
      this.stopAll();
    });
  }

  close(code: number, reason: string): void {
    this.socket.close(code, reason);
    this.stopAll();
  }

  private receive(text: string): void {
    let message: Message;
    try {
      message = parseMessage(text);
    } catch {
      return this.close(CloseCode.BadRequest, 'That is not a message of the graphql-transport-ws protocol.');
    }
    switch (message.type) {
      case MessageType.ConnectionInit:
        if (this.isInitialised)
          return this.close(CloseCode.TooManyInitialisationRequests, 'Too many initialisation requests');
        this.isInitialised = true;
        return this.writer.reply({ type: MessageType.ConnectionAck });
      case MessageType.Ping:
        return this.writer.reply({ type: MessageType.Pong });
      case MessageType.Pong:
        return;
      case MessageType.Subscribe:
        return this.subscribe(message.id, message.payload);
      case MessageType.Complete:
        return this.stop(message.id);
      default:
        return this.close(CloseCode.BadRequest, `Only a server sends "${message.type}".`);
    }
  }

  private subscribe(id: string, payload: SubscribePayload): void {
    const { limits, counts } = this.services;
    if (!this.isInitialised) return this.close(CloseCode.Unauthorized, 'Send connection_init first.');
    if (this.running.has(id)) return this.close(CloseCode.SubscriberAlreadyExists, 'That id is in use.');
    if (this.running.size >= limits.subscriptions) {
      const refusal = `This connection is at the limit of ${limits.subscriptions} subscriptions.`;
      return this.writer.reply({ id, type: MessageType.Error, payload: [overLimit('subscriptions', refusal)] });
    }
    const controller = new AbortController();
    this.running.set(id, controller);
    counts.subscriptions++;
    void this.serve(id, payload, controller.signal);
  }

  private async serve(id: string, payload: SubscribePayload, signal: AbortSignal): Promise<void> {
    const results = this.services.operations.run(payload, signal);
    let next = await results.next();
    while (!next.done) {
      await this.writer.sendResults(id, next.value, signal);
      const isWanted = !signal.aborted && this.writer.isOpen;
      next = await (isWanted ? results.next() : results.return([]));
    }
    // By now the id may belong to another operation.
    if (signal.aborted) return;
    this.stop(id);
    const errors = next.value;
    this.writer.reply(
      errors.length > 0 ? { id, type: MessageType.Error, payload: errors } : { id, type: MessageType.Complete },
    );
  }

  private stop(id: string): void {
    this.running.get(id)?.abort();
    if (this.running.delete(id)) this.services.counts.subscriptions--;
  }

  private stopAll(): void {
    for (const id of this.running.keys()) this.stop(id);
  }
}
