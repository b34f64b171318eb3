import type { RpcClient } from './client.js';
import type { Endpoints } from './endpoints.js';
import { type Timing, Waits } from './timing.js';

const TOPICS = {
  finalized: { name: 'FinalizedHeads', notification: 'chain_finalizedHead' },
  best: { name: 'NewHeads', notification: 'chain_newHead' },
};
export type Topic = keyof typeof TOPICS;

/** One new head may be seen just before its announcement. This many in a row mean that the node has dropped us. */
const UNANNOUNCED_HEADS = 3;

interface Subscription {
  id: Promise<unknown>;
  unannounced: number;
}

/** Says when to ask for the heads again. An announcement is only a prompt to look sooner than the next poll. */
export class HeadWatch {
  private isAnnounced = false;
  private readonly polls: Waits;
  private readonly subscriptions = new WeakMap<RpcClient, Map<Topic, Subscription>>();
  private readonly lastSeen = new Map<Topic, string>();

  constructor(
    private readonly endpoints: Endpoints,
    private readonly options: { topics: Topic[]; timing: Timing; signal: AbortSignal },
  ) {
    this.polls = new Waits(options.signal);
  }

  async mayHaveMoved(): Promise<void> {
    for (const topic of this.options.topics) this.subscribe(topic);
    if (!this.isAnnounced) await this.polls.wait(this.options.timing.headPollMs);
    this.isAnnounced = false;
  }

  announced(notification: string): void {
    for (const [topic, subscription] of this.current() ?? [])
      if (TOPICS[topic].notification === notification) subscription.unannounced = 0;
    this.isAnnounced = true;
    this.polls.endAll();
  }

  /** A node drops a subscriber that falls behind, and does not say so. */
  saw(topic: Topic, hash: string): void {
    const subscription = this.current()?.get(topic);
    const isNew = this.lastSeen.get(topic) !== hash;
    this.lastSeen.set(topic, hash);
    if (!subscription || !isNew) return;
    subscription.unannounced++;
    if (subscription.unannounced < UNANNOUNCED_HEADS) return;
    const { inUse } = this.endpoints;
    this.current()?.delete(topic);
    subscription.id.then((id) => id && inUse.call(`chain_unsubscribe${TOPICS[topic].name}`, [id])).catch(ignore);
  }

  private current(): Map<Topic, Subscription> | undefined {
    const { client, canAnnounce } = this.endpoints.inUse;
    if (!client || !canAnnounce) return undefined;
    if (!this.subscriptions.has(client)) this.subscriptions.set(client, new Map());
    return this.subscriptions.get(client);
  }

  private subscribe(topic: Topic): void {
    const current = this.current();
    if (!current || current.has(topic)) return;
    const id = this.endpoints.inUse.call(`chain_subscribe${TOPICS[topic].name}`).catch(ignore);
    current.set(topic, { id, unannounced: 0 });
  }
}

const ignore = (): undefined => undefined;
