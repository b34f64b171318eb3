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
