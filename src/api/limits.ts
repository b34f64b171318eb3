/** What one request, or one message of a subscription, may ask for. docs/queries.md lists these. */
export interface Limits {
  /** Rows in a page that has neither `first` nor `last`. */
  defaultPage: number;
  /** Rows in a page, groups in a grouping, and buckets in a time series. */
  page: number;
  bodyBytes: number;
  batchLength: number;
  tokens: number;
  /** Levels of selections, and of a variable's value. */
  depth: number;
  selections: number;
  aliases: number;
  /** Objects that an operation could return, judged from its page sizes before it runs. */
  cost: number;
  /** Conditions in one filter, `having` or search. */
  conditions: number;
  /** Uses of `__schema`. */
  introspections: number;
  rows: number;
  values: number;
  characters: number;
  /** The statement timeout. It may be a fraction. */
  seconds: number;
  /** WebSockets that one server holds at a time. */
  connections: number;
  /** Operations that run at a time on one WebSocket. */
  subscriptions: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  defaultPage: 100,
  page: 1000,
  bodyBytes: 100_000,
  batchLength: 10,
  tokens: 2000,
  depth: 20,
  selections: 1000,
  aliases: 100,
  cost: 5_000_000,
  conditions: 200,
  introspections: 2,
  rows: 50_000,
  values: 100_000,
  characters: 32_000_000,
  seconds: 10,
  connections: 10_000,
  subscriptions: 100,
};

export const limitFlag = (name: keyof Limits): `limit-${string}` => flagName('limit', name);

/** Timers hold 32 bits of milliseconds, and the pool waits twice this long. */
const LONGEST_SECONDS = 1_000_000;

export function withDefaults(chosen: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const name of Object.keys(limits) as (keyof Limits)[]) limits[name] = chosen[name] ?? limits[name];
  limits.defaultPage = Math.min(limits.defaultPage, limits.page);
  limits.seconds = Math.min(limits.seconds, LONGEST_SECONDS);
  return limits;
}

/** The flag of a setting: `limit` and `bodyBytes` give `limit-body-bytes`. */
export function flagName<Group extends string>(group: Group, name: string): `${Group}-${string}` {
  return `${group}-${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
