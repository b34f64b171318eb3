import { afterAll, beforeAll } from 'vitest';
import { migratedDatabase, serve } from '../serve.js';

/** Serves histories written by hand. A file's tests share one server, and each replaces the entities that it uses. */
export function historyServer() {
  let url, api;
  beforeAll(async () => {
    url = await migratedDatabase();
    api = await serve(url);
  });
  afterAll(() => api?.close());
  return async (history) => {
    await history.save(url);
    return api;
  };
}

export const secondsIn = (seconds) => Date.UTC(2024, 0, 1) + seconds * 1000;
export const isoAt = (seconds) => new Date(secondsIn(seconds)).toISOString();
