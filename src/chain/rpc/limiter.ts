const FIRST_BATCH = 128;
const LARGEST_BATCH = 1024;
const FIRST_MESSAGES = 2;
const MOST_MESSAGES = 16;
/** A batch does not grow beyond what would give a reply of this size. A node's default cap is 15 MiB. */
const REPLY_CHARACTERS = 4_000_000;
/** Full batches that must pass before a larger one is tried again. It doubles each time that one fails. */
const FIRST_SUCCESSES_NEEDED = 8;
const MOST_SUCCESSES_NEEDED = 512;
/** A reply of this size costs a node about as much as one more call. */
const CHARACTERS_PER_CALL = 1000;
/** Delays below this are the noise of a network, or of this process. */
const JITTER_MS = 20;
const SLOW_MS = 2000;
/** How fast the best time is forgotten, so that a route that has become longer is not taken for throttling for ever. */
const DECAY = 1.02;

export interface RoundTrip {
  calls: number;
  characters: number;
  ms: number;
  /** Whether other calls had to wait for a free place. */
  hadQueue: boolean;
}

/** How much to ask of one node at once. It starts low, and grows only while the node keeps up. */
export class AdaptiveLimiter {
  batchSize = FIRST_BATCH;
  private messages = FIRST_MESSAGES;
  private successesNeeded = 1;
  private successes = 0;
  private hasGrown = false;
  /** The best time for messages of each size, by powers of two. */
  private readonly bestMs: number[] = [];

  get concurrency(): number {
    return Math.floor(this.messages);
  }

  answered({ calls, characters, ms, hadQueue }: RoundTrip): void {
    const size = Math.round(Math.log2(calls + characters / CHARACTERS_PER_CALL));
    // Only under the lightest load, or the delay that more messages cause would become the new normal.
    const decay = this.concurrency <= FIRST_MESSAGES ? DECAY : 1;
    const best = Math.min((this.bestMs[size] ?? ms) * decay, ms);
    this.bestMs[size] = best;
    // A node that throttles holds calls long before it refuses them.
    if (ms > SLOW_MS) return this.overloaded(calls);
    if (ms > 4 * (best + JITTER_MS))
      this.messages = Math.max(this.messages * 0.75, Math.min(this.messages, FIRST_MESSAGES));
    else if (hadQueue && ms < 1.5 * best + JITTER_MS) this.messages = Math.min(this.messages + 0.5, MOST_MESSAGES);

    if (characters > 2 * REPLY_CHARACTERS) this.tooLarge(calls);
    else if (calls >= this.batchSize && 2 * characters < REPLY_CHARACTERS) this.fullBatchPassed();
  }

  tooLarge(calls: number): void {
    // A lone call says nothing of batches, and one sent before the last cut says nothing new.
    if (calls === 1 || calls >> 1 >= this.batchSize) return;
    this.batchSize = calls >> 1;
    const needed = this.hasGrown ? 2 * this.successesNeeded : this.successesNeeded;
    this.successesNeeded = Math.min(Math.max(needed, FIRST_SUCCESSES_NEEDED), MOST_SUCCESSES_NEEDED);
    this.successes = 0;
    this.hasGrown = false;
  }

  /** Rate limits count calls, so a batch larger than the allowance would never pass. */
  overloaded(calls: number): void {
    this.messages = Math.max(this.messages / 2, 1);
    this.tooLarge(calls);
  }

  private fullBatchPassed(): void {
    this.successes++;
    if (this.successes < this.successesNeeded) return;
    // Two steps up in a row mean that the limit has gone.
    if (this.hasGrown) this.successesNeeded = 1;
    this.batchSize = Math.min(this.batchSize * 2, LARGEST_BATCH);
    this.successes = 0;
    this.hasGrown = true;
  }
}
