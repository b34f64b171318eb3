/** Every timeout and wait in the dealings with a node. */
export interface Timing {
  /** To connect and tell its genesis hash. */
  handshakeMs: number;
  /** With no byte for this long while calls wait, the node is probed; after as long again, it is given up. */
  silenceMs: number;
  /** For one message, from a node that answers others. Time in which a reply is arriving does not count. */
  replyMs: number;
  /** The wait after a failure or a "busy". It doubles each time, up to the longest. */
  firstRetryMs: number;
  longestRetryMs: number;
  /** A Retry-After beyond this is more likely a wrong clock than a wish. */
  longestRetryAfterMs: number;
  /** How often to ask for the head when none is announced, and to ask again of a node that lags. */
  headPollMs: number;
  /** How often the heads of the endpoints are compared. */
  compareMs: number;
  /** The waits before asking again for what a node should have and does not give. After the last, it is an error. */
  missingWaitsMs: readonly number[];
}

export const DEFAULT_TIMING: Timing = {
  handshakeMs: 10_000,
  silenceMs: 4000,
  replyMs: 60_000,
  firstRetryMs: 100,
  longestRetryMs: 15_000,
  longestRetryAfterMs: 3_600_000,
  headPollMs: 1000,
  compareMs: 10_000,
  missingWaitsMs: [100, 400, 1500, 3000],
};

/** Waits that end within this time of each other share a timer. */
const GRAIN_MS = 10;

/** Waits for thousands of calls at once. Those that end together go out again in one batch. */
export class Waits {
  private readonly running = new Map<number, { ended: Promise<void>; end(): void }>();

  constructor(private readonly signal: AbortSignal) {
    signal.addEventListener('abort', () => this.endAll(), { once: true });
  }

  async wait(ms: number): Promise<void> {
    this.signal.throwIfAborted();
    const deadline = Math.ceil((performance.now() + ms) / GRAIN_MS) * GRAIN_MS;
    await (this.running.get(deadline)?.ended ?? this.start(deadline));
    this.signal.throwIfAborted();
  }

  endAll(): void {
    for (const wait of this.running.values()) wait.end();
  }

  private start(deadline: number): Promise<void> {
    let end = (): void => undefined;
    const ended = new Promise<void>((resolve) => {
      const timer = setTimeout(() => end(), deadline - performance.now());
      end = () => {
        clearTimeout(timer);
        this.running.delete(deadline);
        resolve();
      };
    });
    this.running.set(deadline, { ended, end });
    return ended;
  }
}
