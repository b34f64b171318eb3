import { httpTransport } from './http-transport.js';
import { socketTransport } from './socket-transport.js';
import type { Trace } from './trace.js';
import type { RpcCall, RpcReply, RpcRequest, RpcResponse, Transport, TransportEvents } from './transport.js';

/** Time is counted in ticks, so that a pause of this process is not taken for silence of the node. */
const TICKS_PER_SILENCE = 4;

export const GENESIS_CALL: RpcCall = { method: 'chain_getBlockHash', params: [0] };

export class NoResponseError extends Error {
  constructor() {
    super('it did not answer in time');
  }
}

export interface ConnectionOptions extends Omit<TransportEvents, 'onBytes'> {
  silenceMs: number;
  replyMs: number;
  trace: Trace | undefined;
}

/** A transport that numbers its calls, and closes when the node goes silent or loses a message. */
export class Connection {
  readonly isSocket: boolean;
  private readonly transport: Transport;
  private readonly waiting = new Set<{ ticks: number }>();
  private watchdog: NodeJS.Timeout | undefined;
  private nextId = 1;
  private silentTicks = 0;
  private isReceiving = false;

  constructor(
    url: string,
    private readonly options: ConnectionOptions,
  ) {
    this.isSocket = /^wss?:/i.test(url);
    this.transport = (this.isSocket ? socketTransport : httpTransport)(url, {
      onNotification: (method) => options.onNotification(method),
      onBytes: (isWhole) => {
        this.silentTicks = 0;
        this.isReceiving = !isWhole;
      },
      onClose: (reason) => {
        clearInterval(this.watchdog);
        options.onClose(reason);
      },
    });
  }

  /** Called once the handshake, which has its own deadline, is over. */
  watch(): void {
    this.watchdog = setInterval(() => this.tick(), this.options.silenceMs / TICKS_PER_SILENCE);
  }

  /** `byCall` has each call's reply, or else the refusal of the whole message if there is one. */
  async send(calls: RpcCall[]): Promise<RpcResponse & { byCall: (RpcReply | undefined)[]; ms: number }> {
    const { trace } = this.options;
    const firstId = this.nextId;
    this.nextId += calls.length;
    const requests = calls.map(({ method, params }, i): RpcRequest => ({
      jsonrpc: '2.0',
      id: firstId + i,
      method,
      params,
    }));
    const age = { ticks: 0 };
    this.waiting.add(age);
    const start = performance.now();
    try {
      const response = await this.transport.send(requests);
      const ms = performance.now() - start;
      const whole = response.replies.find(({ id, error }) => error && typeof id !== 'number');
      const byCall = new Array<RpcReply | undefined>(calls.length).fill(whole);
      for (const reply of response.replies) if (typeof reply.id === 'number') byCall[reply.id - firstId] = reply;
      if (trace) for (const [i, call] of calls.entries()) trace(call, byCall[i], ms);
      return { ...response, byCall, ms };
    } catch (error) {
      if (trace) for (const call of calls) trace(call, error as Error, performance.now() - start);
      this.close(error as Error);
      throw error;
    } finally {
      this.waiting.delete(age);
    }
  }

  close(reason: Error): void {
    this.transport.close(reason);
  }

  private tick(): void {
    const { silenceMs, replyMs } = this.options;
    this.silentTicks = this.waiting.size > 0 ? this.silentTicks + 1 : 0;
    // A call and not a ping, which a proxy answers for a dead node. One that is only slow still answers a cheap call.
    if (this.silentTicks === TICKS_PER_SILENCE) this.send([GENESIS_CALL]).catch(() => undefined);
    const [oldest] = this.waiting;
    if (!this.isReceiving) for (const age of this.waiting) age.ticks++;
    this.isReceiving = false;
    const isLost = oldest && (oldest.ticks * silenceMs) / TICKS_PER_SILENCE > replyMs;
    if (isLost || this.silentTicks > 2 * TICKS_PER_SILENCE) this.close(new NoResponseError());
  }
}
