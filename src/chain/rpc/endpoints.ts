import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UserError } from '../../report/errors.js';
import { NODE_BACK, NODE_LOST } from '../../report/logger.js';
import type { Logger } from '../../report/logger.js';
import { redact } from '../../report/redact.js';
import { httpTransport } from './http-transport.js';
import { socketTransport } from './socket-transport.js';
import type { RpcReply, RpcRequest, Transport } from './transport.js';

const HANDSHAKE_TIMEOUT_MS = 10_000;
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 15_000;

export interface EndpointOptions {
  endpoints: string[];
  logger: Logger;
  signal: AbortSignal;
  /** Called when the node announces a block. */
  onHead: () => void;
  follow: 'finalized' | 'best';
}

/** A connection to one of several nodes of one chain. Once it has been made, it is made again for as long as it takes. */
export class Endpoints {
  genesisHash = '';
  private position = 0;
  private transport: Transport | undefined;
  private reconnecting: Promise<void> | undefined;
  private retryMs = FIRST_RETRY_MS;

  constructor(private readonly options: EndpointOptions) {
    options.signal.addEventListener('abort', () => this.transport?.close(), { once: true });
  }

  /** The endpoint in use, safe to show. */
  get name(): string {
    return redact(this.url);
  }

  private get url(): string {
    return this.options.endpoints[this.position % this.options.endpoints.length] ?? '';
  }

  async connect(): Promise<void> {
    const failures: string[] = [];
    for (; this.position < this.options.endpoints.length; this.position++) {
      try {
        await this.open();
        for (const reason of failures) this.options.logger.warn('An endpoint is unreachable', { reason });
        return;
      } catch (error) {
        this.options.signal.throwIfAborted();
        failures.push(`Cannot reach ${this.name}: ${messageOf(error)}.`);
      }
    }
    throw new UserError(
      `${failures.join('\n')}\nCheck that a Substrate node listens there, or give another --endpoint.`,
    );
  }

  async send(requests: RpcRequest[]): Promise<RpcReply[]> {
    for (;;) {
      await this.reconnecting;
      this.options.signal.throwIfAborted();
      const { transport } = this;
      try {
        if (!transport) throw new Error('it is not connected');
        const replies = await transport.send(requests);
        this.retryMs = FIRST_RETRY_MS;
        return replies;
      } catch (error) {
        if (transport === this.transport) this.reconnecting ??= this.reconnect(error);
      }
    }
  }

  private async reconnect(cause: unknown): Promise<void> {
    const { logger, signal } = this.options;
    this.transport?.close();
    for (let error = cause; ; this.retryMs = Math.min(this.retryMs * 2, LONGEST_RETRY_MS)) {
      signal.throwIfAborted();
      logger.warn(NODE_LOST, { endpoint: this.name, reason: messageOf(error) });
      await sleep(this.retryMs, undefined, { signal });
      this.position++;
      try {
        await this.open();
        break;
      } catch (next) {
        error = next;
      }
    }
    this.retryMs = Math.min(this.retryMs * 2, LONGEST_RETRY_MS);
    this.reconnecting = undefined;
    logger.info(NODE_BACK, { endpoint: this.name });
  }

  private async open(): Promise<void> {
    this.options.signal.throwIfAborted();
    const isSocket = /^wss?:/i.test(this.url);
    const transport = isSocket ? socketTransport(this.url, this.options.onHead) : httpTransport(this.url);
    this.transport = transport;
    const deadline = AbortSignal.timeout(HANDSHAKE_TIMEOUT_MS);
    const giveUp = (): void => transport.close();
    deadline.addEventListener('abort', giveUp);
    try {
      const [genesis] = await transport.send([{ jsonrpc: '2.0', id: 0, method: 'chain_getBlockHash', params: [0] }]);
      if (typeof genesis?.result !== 'string') throw new Error(genesis?.error?.message ?? 'it has no genesis block');
      this.genesisHash ||= genesis.result;
      if (genesis.result !== this.genesisHash) throw new Error(`it is a node of another chain, ${genesis.result}`);
      // Only a prompt to look sooner: the head is polled as well, so a refusal does no harm.
      if (isSocket)
        await transport.send([{ jsonrpc: '2.0', id: 0, method: 'chain_subscribeFinalizedHeads', params: [] }]);
      if (isSocket && this.options.follow === 'best')
        await transport.send([{ jsonrpc: '2.0', id: 0, method: 'chain_subscribeNewHeads', params: [] }]);
    } catch (error) {
      transport.close();
      if ((error as { code?: string }).code === 'EPROTO')
        throw new Error('it does not speak TLS, so try ws:// or http://', { cause: error });
      throw deadline.aborted ? new Error('it did not answer in time') : error;
    } finally {
      deadline.removeEventListener('abort', giveUp);
    }
  }
}
