import { expect, test } from 'vitest';
import { utf8 } from '../../../src/demo/bytes.js';
import { MEMBERSHIPS } from '../../../src/demo/pallets/nfts.js';
import { call } from '../../../src/demo/runtime/calls.js';
import { addressOf, communityAccount, variant } from '../../../src/demo/runtime/values.js';
import { trackFor } from '../../../src/demo/story/charters.js';
import { seen } from './site.js';

const MARKUP = '<img src=x onerror=f()>';
const LINKS = ['https://example.org/a?b=c', 'http://example.org/'];
const NOT_LINKS = [
  'javascript:alert(1)',
  'data:text/html,<b>x',
  'ipfs://bafy',
  '//example.org',
  'blob:https://a.org/1',
];

export function text(site) {
  const { open, title, section } = site;
  const artist = () => MEMBERSHIPS.detailsOf(site.demo.state, 1).owner;

  test('a community that is named with markup is shown as text', async () => {
    await open('communities');
    const registration = {
      community_id: 666,
      name: utf8(MARKUP),
      first_admin: addressOf(communityAccount(666)),
      maybe_track_info: trackFor({ name: MARKUP }),
    };
    await site.demo.sign(artist(), call('CommunitiesManager', 'register', registration));
    await site.page.getByRole('link', { name: MARKUP }).waitFor();
    expect(await site.page.locator('img').count()).toBe(0);
    await site.page.getByRole('link', { name: MARKUP }).click();
    await seen(title()).toBe(MARKUP);
    await seen(section('About')).toContain(`${MARKUP} treasury`);
    expect(await site.page.title()).toBe(`${MARKUP} · Plaza`);
    expect(await site.page.locator('img').count()).toBe(0);
  });

  test('a URL from the chain is a link only if it is http or https', async () => {
    const setting = (url, place) =>
      call('CommunityMemberships', 'set_attribute', {
        ...{ collection: 1, maybe_item: 2, namespace: variant('CollectionOwner') },
        ...{ key: utf8(`url ${place}`), value: utf8(url) },
      });
    await site.demo.sign(artist(), ...[...LINKS, ...NOT_LINKS].map(setting));
    await open('tokens/CommunityMemberships-1-2');
    for (const url of NOT_LINKS) await seen(section('Attributes')).toContain(url);
    const links = await section('Attributes')
      .locator('a')
      .evaluateAll((all) => all.map(({ href, rel }) => [href, rel]));
    expect(links).toEqual(LINKS.map((url) => [url, 'noopener noreferrer nofollow']));
  });

  test('were markup to get into the page, the content security policy would not let it run', async () => {
    await site.page.evaluate(() => {
      document.body.insertAdjacentHTML('beforeend', '<img src="data:," onerror="globalThis.hasRun = true">');
    });
    await expect.poll(() => site.problems.join()).toMatch(/Content Security Policy/);
    expect(await site.page.evaluate(() => globalThis.hasRun)).toBeUndefined();
    site.excuse(/inline event handler/);
  });
}
