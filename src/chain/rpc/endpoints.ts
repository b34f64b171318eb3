import type { EndpointStatus } from '../../report/endpoint-status.js';
import { UserError } from '../../report/errors.js';
import { type Logger, NODE_BACK, NODE_LOST } from '../../report/logger.js';
import { Endpoint, type EndpointEvents } from './endpoint.js';
import type { Timing } from './timing.js';

export interface EndpointOptions {
  urls: string[];
  logger: Logger;
  signal: AbortSignal;
  timing: Timing;
  isOurChain?: (genesisHash: string) => boolean;
  onUp: () => void;
  /** Only for the endpoint in use. */
  onNotification: (method: string) => void;
}

/** Several nodes of one chain, one of which is in use. It stays so until it fails or another does better. */
export class Endpoints {
  readonly all: Endpoint[];
  inUse: Endpoint;
  genesisHash = '';
  private isWaiting = false;
  private onOurChain: (() => void) | undefined;
  /** The fault last logged for each endpoint, so that one that stays down is named once. */
  private readonly warnedOf = new Map<Endpoint, string>();

  constructor(private readonly options: EndpointOptions) {
    const events: EndpointEvents = {
      checkChain: (hash) => {
        if (this.genesisHash && hash !== this.genesisHash) throw anotherChain(hash);
      },
      onUp: (endpoint) => this.cameUp(endpoint),
      onDown: (endpoint) => this.wentDown(endpoint),
      onNotification: (endpoint, method) => endpoint === this.inUse && options.onNotification(method),
    };
    this.all = options.urls.map((url) => new Endpoint(url, options.timing, options.logger, events));
    this.inUse = this.all[0] as Endpoint;
    options.signal.addEventListener('abort', () => this.all.forEach((endpoint) => endpoint.close()), { once: true });
  }

  /** Tries every endpoint, settles on a chain, and names those that are down or of another. */
  async connect(): Promise<void> {
    const { signal, timing } = this.options;
    signal.throwIfAborted();
    let grace: NodeJS.Timeout | undefined;
    await new Promise((resolve) => {
      // Once the chain is certain, a silent endpoint need not hold up the start.
      this.onOurChain = () => {
        grace ??= setTimeout(resolve, timing.headPollMs);
      };
      void Promise.all(this.all.map((endpoint) => endpoint.open())).then(resolve);
    });
    clearTimeout(grace);
    signal.throwIfAborted();
    const chosen = this.choose();
    if (!chosen) {
      const faults = this.all.map(cannotReach).join('\n');
      throw new UserError(`${faults}\nCheck that a Substrate node listens there, or give another --endpoint.`);
    }
    this.inUse = chosen;
    this.genesisHash = chosen.genesisHash;
    for (const endpoint of this.all) {
      if (endpoint.client && endpoint.genesisHash !== this.genesisHash)
        endpoint.drop(anotherChain(endpoint.genesisHash));
      else if (!endpoint.client) this.warn(endpoint);
    }
  }

  status(): EndpointStatus[] {
    return this.all.map((endpoint) => {
      const { name, client, traffic, failures, limiter } = endpoint;
      const { batchSize, concurrency } = limiter;
      return { name, isUp: !!client, isInUse: endpoint === this.inUse, failures, batchSize, concurrency, ...traffic };
    });
  }

  use(endpoint: Endpoint, reason: string): void {
    if (endpoint === this.inUse || !endpoint.client) return;
    this.options.logger.warn('Moving to another endpoint', { from: this.inUse.name, to: endpoint.name, reason });
    this.inUse = endpoint;
  }

  /** The first endpoint of our chain or, where that is not known, of the chain that most of them have. */
  private choose(): Endpoint | undefined {
    const up = this.all.filter(({ client }) => client);
    const votes = ({ genesisHash }: Endpoint): number => up.filter((other) => other.genesisHash === genesisHash).length;
    const ours = up.filter(({ genesisHash }) => this.options.isOurChain?.(genesisHash));
    return (ours.length > 0 ? ours : up).toSorted((a, b) => votes(b) - votes(a))[0];
  }

  private cameUp(endpoint: Endpoint): void {
    const { logger, isOurChain, onUp } = this.options;
    if (!this.genesisHash) {
      if (isOurChain?.(endpoint.genesisHash)) this.onOurChain?.();
      return;
    }
    const wasNamed = this.warnedOf.delete(endpoint);
    if (this.isWaiting) {
      this.inUse = endpoint;
      logger.info(NODE_BACK, { endpoint: endpoint.name });
    } else if (wasNamed) {
      logger.info('An endpoint is reachable again', { endpoint: endpoint.name });
    }
    this.isWaiting = false;
    onUp();
  }

  private wentDown(endpoint: Endpoint): void {
    if (!this.genesisHash) return;
    if (endpoint !== this.inUse) return this.warn(endpoint);
    const other = this.all.find(({ client }) => client);
    if (other) {
      this.warnedOf.set(endpoint, endpoint.fault);
      return this.use(other, endpoint.fault);
    }
    this.isWaiting = true;
    this.options.logger.warn(NODE_LOST, { endpoint: endpoint.name, reason: endpoint.fault });
  }

  private warn(endpoint: Endpoint): void {
    if (this.warnedOf.get(endpoint) === endpoint.fault) return;
    this.warnedOf.set(endpoint, endpoint.fault);
    this.options.logger.warn('An endpoint cannot be used', { reason: cannotReach(endpoint) });
  }
}

const anotherChain = (genesisHash: string): Error => new Error(`it is a node of another chain, ${genesisHash}`);

export function cannotReach({ name, fault }: Endpoint): string {
  return `Cannot ${fault.includes('another chain') ? 'use' : 'reach'} ${name}: ${fault}.`;
}
