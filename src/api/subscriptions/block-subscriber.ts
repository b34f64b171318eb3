import { isUnavailable } from '../errors.js';
import type { Feed } from './feed.js';
import type { Need, Subscription } from './subscriber.js';
import type { View } from './renderer.js';

/** A subscription to the newest block. It has no position: a client that was slow or away gets only the latest. */
export class BlockSubscriber implements Subscription {
  private sent?: string;

  constructor(
    readonly finalized: boolean,
    private readonly view: View,
  ) {}

  async *advance(feed: Feed): AsyncGenerator<Buffer[], Need> {
    try {
      const block = await feed.newestBlock(this.finalized);
      // After a fork, the same height can have another time.
      const content = JSON.stringify(block);
      if (block && content !== this.sent) yield [await this.view.renderBlock(block)];
      this.sent = content;
    } catch (error) {
      if (!isUnavailable(error)) throw error;
    }
    return 'wake';
  }
}
