import { expect, onTestFinished, test } from 'vitest';
import { migratedDatabase } from '../../api/serve.js';
import { TestChain, put } from '../../api/subscriptions/chain.js';
import { serveWithSockets } from '../../api/subscriptions/clients.js';
import { seen } from './site.js';

export function states(site) {
  const { open, title } = site;
  const main = () => site.page.locator('main');
  const alert = () => site.page.getByRole('alert');
  const rows = () => site.page.locator('tbody tr');
  const choose = (name) => site.page.getByRole('link', { name, exact: true }).click();

  /** Stands between the page and the API, as a proxy does. */
  async function intercept(handle) {
    const stop = () => site.page.unroute('**/graphql');
    await site.page.route('**/graphql', handle);
    onTestFinished(stop);
    return stop;
  }

  test('a view is a skeleton until its answer comes', async () => {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    await intercept((route) => released.then(() => route.continue()));
    await choose('Proposals');
    await site.page.getByRole('progressbar', { name: 'Loading' }).waitFor();
    release();
    await rows().first().waitFor();
    expect(await site.page.getByRole('progressbar').count()).toBe(0);
  });

  test('while the server fails, what was read stays with a warning, but not under another filter', async () => {
    await open('proposals');
    const mend = await intercept((route) => route.fulfill({ status: 502, body: '<h1>Bad gateway</h1>' }));
    await site.demo.produce(1);
    await seen(alert()).toBe('This may be out of date The server answered with status 502. Try again');
    expect(await rows().count()).toBe(20);
    await choose('Approved');
    await seen(alert()).toContain('This could not be loaded');
    expect(await rows().count()).toBe(0);

    await site.page.getByRole('button', { name: 'Try again' }).focus();
    await mend();
    await site.page.keyboard.press('Enter');
    await seen(rows().first()).toContain('Approved');
    expect(await alert().count()).toBe(0);
    site.excuse(/status of 502/);
  });

  test('a block that is not indexed is explained, once', async () => {
    await open('?block=99999');
    const reason = `Block 99999 is not indexed yet. The index holds 0 to ${site.demo.state.height}.`;
    await seen(alert()).toBe(`This could not be loaded ${reason} Try again`);
  });

  test('an empty index fills by itself, follows a fork, and outlives a row that it cannot draw', async () => {
    const chain = new TestChain(await migratedDatabase());
    const api = await serveWithSockets(chain.url);
    onTestFinished(async () => {
      await site.page.goto('about:blank');
      await Promise.all([api.close(), chain.close()]);
    });
    const account = (id) => put('Account', { id, address: id });
    await open('communities', api.origin);
    await seen(main()).toContain('No block is indexed yet.');
    await chain.add([account('0x01')]);
    await site.heartbeat();
    await seen(main()).toContain('No communities found.');

    await chain.add([put('Community', { id: '1', name: 'Undone', treasuryId: '0x01' })]);
    await seen(rows()).toContain('Undone');
    await open('communities/1?block=1', api.origin);
    await seen(title()).toBe('Undone');
    await chain.revertTo(0);
    await seen(alert()).toContain('Block 1 is not indexed yet.');
    await seen(title()).toBe('Community');

    await chain.add([account('no key'), put('Community', { id: '2', name: 'Odd', treasuryId: 'no key' })]);
    await open('communities/2', api.origin);
    await seen(title()).toBe('This could not be drawn');
    await choose('Communities');
    await seen(rows()).toContain('Odd');
    site.excuse(/no key/);
  });
}
