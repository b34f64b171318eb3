import { expect, test, vi } from 'vitest';
import { DEFAULT_TUNING } from '../../../src/api/subscriptions/tuning.js';
import { watchCommits } from '../../../src/api/subscriptions/watcher.js';

// Nothing waits for the watcher, so a rejection would end the server.
test('a certificate file that cannot be read, as during its renewal, does not end the watch', async () => {
  const url = `postgres://127.0.0.1/plaza?sslrootcert=${import.meta.dirname}/absent.pem`;
  const stop = new AbortController();
  const wake = vi.fn(() => wake.mock.calls.length === 3 && stop.abort());
  await watchCommits(url, { ...DEFAULT_TUNING, wakeMs: 5 }, wake, stop.signal);
  expect(wake).toHaveBeenCalledTimes(3);
});
