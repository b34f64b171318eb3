import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { serveWithSockets } from '../../api/subscriptions/clients.js';
import { launch } from './chromium.js';
import { followedDemo } from './demo.js';

/** The text that a reader sees, on one line. */
export const textOf = async (locator) => (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' ').trim();
export const seen = (locator) => expect.poll(() => textOf(locator), { timeout: 60_000 });

/** The demo chain, its API and one page of the explorer, which are there once the tests start. */
export function startSite() {
  const site: any = {
    /** Goes to a view without loading the page again, and waits for its answer. */
    async open(path: string, origin = site.api.origin) {
      await site.page.goto(`${origin}/#/${path}`);
      await site.page.evaluate(() => new Promise(requestAnimationFrame));
      await site.page.locator('main > :not([aria-busy=true]) h1').waitFor();
    },
    title: () => site.page.locator('h1'),
    section: (name: string) => site.page.getByRole('region', { name, exact: true }),
    /** The value under a label. */
    fact: (label: string, within = site.page) => within.locator(`dt:text-is("${label}") + dd`),
    /** Takes the problems that a test causes on purpose off the list. */
    excuse(pattern: RegExp) {
      site.problems.splice(0, Infinity, ...site.problems.filter((problem) => !pattern.test(problem)));
    },
    /** What the page does every five seconds. */
    heartbeat: () => site.page.evaluate(() => globalThis.beat()),
  };

  beforeAll(async () => {
    [site.demo] = await Promise.all([followedDemo(), launch().then((launched) => Object.assign(site, launched))]);
    site.api = await serveWithSockets(site.demo.databaseUrl);
    site.page = await site.context.newPage();
    // The page also reads again on a timer, which would hide a broken subscription.
    await site.page.addInitScript(() => {
      globalThis.setInterval = (callback) => void (globalThis.beat = callback);
    });
    site.frames = [];
    site.page.on('websocket', (socket) => {
      for (const event of ['framesent', 'framereceived'])
        socket.on(event, ({ payload }) => site.frames.push(JSON.parse(payload)));
    });
  });
  afterEach(() => expect(site.problems.splice(0)).toEqual([]));
  afterAll(async () => {
    await site.browser?.close();
    await site.api?.close();
    await site.demo?.close();
  });
  return site;
}
