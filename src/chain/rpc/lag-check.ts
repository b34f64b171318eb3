import { setTimeout as sleep } from 'node:timers/promises';
import type { Endpoint } from './endpoint.js';
import type { Endpoints } from './endpoints.js';
import type { Finality } from './finality.js';
import type { Timing } from './timing.js';

/** Healthy nodes finalize at slightly different moments, a few blocks at a time. */
const TOLERATED_LAG_BLOCKS = 16;

/** Compares the endpoint in use with the others now and then, since a node that is stuck answers like any other. */
export class LagCheck {
  private last: { at: number; endpoint: Endpoint; height: number } | undefined;

  constructor(
    private readonly endpoints: Endpoints,
    private readonly finality: Finality,
    private readonly timing: Timing,
  ) {}

  /** Takes the finalized height that an endpoint has just given. Resolves to whether another is now in use. */
  async moveIfBehind(endpoint: Endpoint, height: number): Promise<boolean> {
    const { endpoints, last, timing } = this;
    const others = endpoints.all.filter((other) => other !== endpoint && other.client);
    if (others.length === 0 || (last && performance.now() - last.at < timing.compareMs)) return false;
    this.last = { at: performance.now(), endpoint, height };
    const isStuck = last?.endpoint === endpoint && last.height >= height;
    let toBeat = height + (isStuck ? 0 : TOLERATED_LAG_BLOCKS);
    const compared = others.map(async (other) => {
      const head = await this.finality.head(other);
      if (head.height <= toBeat) return;
      toBeat = head.height;
      endpoints.use(other, `it has finalized only block ${height}, and the other block ${head.height}`);
    });
    // A slow endpoint must not hold up the head.
    await Promise.race([Promise.allSettled(compared), sleep(timing.headPollMs, undefined, { ref: false })]);
    return endpoints.inUse !== endpoint;
  }
}
