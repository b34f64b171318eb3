import { afterAll, beforeAll, expect, test, vi } from 'vitest';

const page = Object.assign(new EventTarget(), { hidden: false });
let refresh;
beforeAll(async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
  vi.stubGlobal('document', page);
  refresh = await import('../../web/explorer/api/refresh.js');
});
afterAll(() => vi.useRealTimers().unstubAllGlobals());

/** When each read starts, while a change comes every 10 ms for six seconds. */
async function readsUnderFlood(answerMs, afterwards = () => {}) {
  const [began, starts] = [performance.now(), []];
  const stop = refresh.onRefresh(() => {
    starts.push(performance.now() - began);
    return answerMs > 0 ? new Promise((resolve) => setTimeout(resolve, answerMs)) : undefined;
  });
  for (let change = 0; change < 600; change++) {
    refresh.requestRefresh('change');
    await vi.advanceTimersByTimeAsync(10);
  }
  afterwards();
  await vi.runAllTimersAsync();
  stop();
  return starts;
}

test('a busy chain causes one read a second, and one after its last change', async () => {
  expect(await readsUnderFlood(0)).toEqual([0, 1000, 2000, 3000, 4000, 5000, 6000]);
});

test('a slow server is left to rest for twice as long as it worked', async () => {
  expect(await readsUnderFlood(1500)).toEqual([0, 4500, 9000]);
});

test('a hidden page reads nothing until it is shown', async () => {
  page.hidden = true;
  const show = () => Object.assign(page, { hidden: false }).dispatchEvent(new Event('visibilitychange'));
  expect(await readsUnderFlood(0, show)).toEqual([6000]);
});
