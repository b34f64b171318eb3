/** Sizes and times that no flag sets. Tests shrink them. */
export interface Tuning {
  page: {
    changes: number;
    /** Of the feed as stored, which is compressed. A block with more is read in slices. */
    bytes: number;
    /** Changes in a slice of one large row. PostgreSQL parses all of the row to give any, so it is many pages' worth. */
    window: number;
  };
  /** How often a standby is asked for its checkpoint. It cannot LISTEN. */
  standbyPollMs: number;
  /** How often the feed is read with no news, so that a lost notification is only a delay. */
  wakeMs: number;
  /** How long a subscriber waits for the database to reach its cursor. */
  cursorTimeoutMs: number;
  /** How long a client has to send connection_init. */
  initTimeoutMs: number;
  /** How often a client is pinged. It must have read up to one ping by the time of the next. */
  pingMs: number;
}

export const DEFAULT_TUNING: Readonly<Tuning> = {
  page: { changes: 2000, bytes: 64_000, window: 50_000 },
  standbyPollMs: 25,
  wakeMs: 1000,
  cursorTimeoutMs: 60_000,
  initTimeoutMs: 10_000,
  pingMs: 30_000,
};
