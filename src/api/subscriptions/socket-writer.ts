import { randomBytes } from 'node:crypto';
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';

/** graphql-ws clients reconnect after this code, as they do after any that the protocol does not call fatal. */
const TOO_SLOW = 4008;
const TOO_SLOW_REASON = 'The client reads too slowly. Subscribe again after the last cursor received.';

/** Results wait while this much is unsent. */
const BUFFERED_BYTES = 64_000;
/** Replies to pings and mistakes do not wait, so a client that asks for them and never reads is cut off here. */
const REPLY_BYTES = 1_000_000;
/** What a queued write costs beside its bytes. */
const WRITE_OVERHEAD = 500;

/** The sending side of a socket, which holds a bounded amount for a client however slowly that reads. */
export class SocketWriter {
  private readonly waiting = new Set<() => void>();
  private unreadReplies = 0;

  constructor(
    private readonly socket: WebSocket,
    private readonly stream: Duplex,
    pingMs: number,
    private readonly onTooSlow: () => void,
  ) {
    // A ping queues behind the messages, so its answer shows that the client has read them.
    let unanswered: Buffer | undefined;
    const timer = setInterval(() => {
      if (unanswered) return this.closeAsSlow();
      unanswered = randomBytes(4);
      socket.ping(unanswered);
    }, pingMs);
    socket.on('pong', (data) => {
      if (unanswered?.equals(data)) unanswered = undefined;
    });
    socket.on('ping', (data) => this.countReply(data.length));
    socket.once('close', () => clearInterval(timer));
    stream.on('drain', () => {
      this.unreadReplies = 0;
      for (const wake of this.waiting) wake();
    });
  }

  get isOpen(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  reply(message: object): void {
    const text = JSON.stringify(message);
    this.countReply(text.length);
    if (this.isOpen) this.socket.send(text);
  }

  /** Sends results that are JSON already, as the client makes room for them. */
  async sendResults(id: string, results: Buffer[], signal: AbortSignal): Promise<void> {
    const opening = Buffer.from(`{"id":${JSON.stringify(id)},"type":"next","payload":`);
    // The client chooses the id, so that too can be what makes a run large.
    const batchSize = Math.ceil(BUFFERED_BYTES / opening.length);
    for (let sent = 0; sent < results.length; sent += batchSize) {
      while (this.isFull() && !signal.aborted) await this.drained(signal);
      if (!this.isOpen || signal.aborted) return;
      // With no compression, ws writes each of its own frames at once, so the two never interleave.
      this.stream.write(framesOf(opening, results.slice(sent, sent + batchSize)));
    }
  }

  private isFull(): boolean {
    return this.stream.writableNeedDrain && this.stream.writableLength >= BUFFERED_BYTES;
  }

  private drained(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        this.waiting.delete(wake);
        signal.removeEventListener('abort', wake);
        resolve();
      };
      this.waiting.add(wake);
      signal.addEventListener('abort', wake);
    });
  }

  private countReply(bytes: number): void {
    if (!this.isFull()) return;
    this.unreadReplies += bytes + WRITE_OVERHEAD;
    if (this.unreadReplies > REPLY_BYTES) this.closeAsSlow();
  }

  private closeAsSlow(): void {
    if (!this.isOpen) return;
    this.socket.close(TOO_SLOW, TOO_SLOW_REASON);
    this.onTooSlow();
  }
}

/** The first byte of a text message that is one frame. */
const WHOLE_TEXT = 0x81;
const CLOSING_BRACE = 0x7d;

function headerBytes(length: number): number {
  if (length < 126) return 2;
  return length < 2 ** 16 ? 4 : 10;
}

/**
 * One WebSocket frame (RFC 6455, section 5.2) for each result, all in one buffer. Sending each through `ws` encodes the
 * shared text again for every subscriber, which was most of the server's work with a thousand of them.
 */
function framesOf(opening: Buffer, results: Buffer[]): Buffer {
  const lengthOf = (result: Buffer): number => opening.length + result.length + 1;
  const size = results.reduce((sum, result) => sum + headerBytes(lengthOf(result)) + lengthOf(result), 0);
  const frames = Buffer.allocUnsafe(size);
  let at = 0;
  for (const result of results) {
    const length = lengthOf(result);
    const header = headerBytes(length);
    frames[at] = WHOLE_TEXT;
    if (header === 2) {
      frames[at + 1] = length;
    } else if (header === 4) {
      frames[at + 1] = 126;
      frames.writeUInt16BE(length, at + 2);
    } else {
      frames[at + 1] = 127;
      frames.writeBigUInt64BE(BigInt(length), at + 2);
    }
    frames.set(opening, at + header);
    frames.set(result, at + header + opening.length);
    at += header + length;
    frames[at - 1] = CLOSING_BRACE;
  }
  return frames;
}
