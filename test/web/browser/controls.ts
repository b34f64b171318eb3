import { expect, test } from 'vitest';
import { DemoChain } from '../../../src/demo/chain.js';
import { membersOf } from '../../../src/demo/pallets/memberships.js';
import { seen } from './site.js';
import { addressOf, awaitedRefunds, openPolls, shortAddress } from './storage.js';

export function controls(site) {
  const { open, title, section, fact } = site;
  const press = (key) => site.page.keyboard.press(key);
  const focused = () => site.page.locator(':focus');
  const hash = () => new URL(site.page.url()).hash;
  async function tabTo(text: string) {
    for (let presses = 0; presses < 80; presses++) {
      await press('Tab');
      if (await site.page.evaluate((wanted) => document.activeElement.textContent === wanted, text)) return;
    }
    throw new Error(`The Tab key does not reach "${text}".`);
  }
  async function search(text: string) {
    await site.page.locator('main').focus();
    await press('/');
    await site.page.keyboard.insertText(text);
    await press('Enter');
  }

  test('one search box takes a name, an id, or an address in either form', async () => {
    const { state } = site.demo;
    await search('harbour');
    await seen(section('Communities')).toContain('Harbour Food Co-op');
    await seen(section('Collections')).toContain('Harbour Murals');
    await search('103');
    await seen(section('Community with this id')).toContain('Open Maps Fund');
    const [{ id }] = awaitedRefunds(state);
    await search(`${id}`);
    await seen(section('Payments')).toContain(`Payment ${id}`);
    const [first, second] = membersOf(state, 101);
    await search(addressOf(first.who));
    await seen(title()).toBe(shortAddress(first.who));
    await search(second.who);
    await seen(title()).toBe(shortAddress(second.who));
    await search('no such thing');
    await seen(site.page.locator('main')).toContain('Nothing in the index matches this.');
  });

  test('a view as of a block has its own URL, and its links stay at that block', async () => {
    const past = new DemoChain(1);
    while (past.state.height < 60) past.produce();
    await open('');
    await site.page.getByLabel('As of block').fill('60');
    await press('Enter');
    await seen(site.page.getByRole('note')).toContain('As of block 60, 8 Jan 2025, 12:00 UTC');
    expect(hash()).toBe('#/?block=60');
    await site.page.reload();
    await seen(fact('Open proposals')).toBe(`${openPolls(past.state).length}`);

    await site.page.getByRole('link', { name: 'Communities' }).click();
    await site.page.getByRole('link', { name: 'Open Maps Fund' }).click();
    await seen(fact('Members')).toBe(`${membersOf(past.state, 103).length}`);
    // Every rank is still 0, which is no reason to leave the column out.
    await seen(section('Members').locator('[data-label=Rank]')).toMatch(/^0( 0)+$/);
    await site.page.getByRole('link', { name: 'Back to the present' }).click();
    await seen(fact('Members')).toBe(`${membersOf(site.demo.state, 103).length}`);
    await open('communities/104?block=60');
    await seen(site.page.locator('main')).toContain('The index has no community 104 as of block 60.');
  });

  test('the keyboard alone goes through a list, turns its page and opens a row', async () => {
    await open('nowhere');
    await site.page.locator('.brand').focus();
    await press('Shift+Tab');
    await seen(focused()).toBe('Skip to the content');
    await tabTo('Proposals');
    await press('Enter');
    await seen(site.page.locator('main:focus')).toContain('1–20 of');
    await tabTo('Next');
    await press('Enter');
    await seen(site.page.locator('main')).toContain('21–40 of');
    await seen(focused()).toBe('Next');
    await press('Shift+Tab');
    await press('Shift+Tab');
    await press('Shift+Tab');
    const community = await focused().innerText();
    expect(await focused().evaluate((link) => getComputedStyle(link).outlineStyle)).toBe('solid');
    await press('Enter');
    await seen(title()).toBe(community);
  });

  test('the colours follow the system', async () => {
    const brightness = () => site.page.evaluate(() => +/\d+/.exec(getComputedStyle(document.body).backgroundColor)[0]);
    await site.page.emulateMedia({ colorScheme: 'dark' });
    await expect.poll(brightness).toBeLessThan(50);
    await site.page.emulateMedia({ colorScheme: 'light' });
    await expect.poll(brightness).toBeGreaterThan(200);
  });
}
