import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { assetOf, freeBalance } from '../../../src/demo/pallets/assets.js';
import { membersOf, rankOf } from '../../../src/demo/pallets/memberships.js';
import { MEMBERSHIPS } from '../../../src/demo/pallets/nfts.js';
import { VOTES } from '../../../src/demo/pallets/votes.js';
import { communityAccount } from '../../../src/demo/runtime/values.js';
import { DOLLAR } from '../../../src/demo/story/cast.js';
import { CHARTERS } from '../../../src/demo/story/charters.js';
import { PHONE, WIDE } from './chromium.js';
import { seen, textOf } from './site.js';
import { addressOf, awaitedRefunds, dollars, openPolls, shortAddress } from './storage.js';

/** Each view says what the chain's storage does, and fits a phone. */
export function views(site) {
  const { open, title, section, fact } = site;
  const rows = (name) => section(name).locator('tbody tr');
  const follow = (within, name) => within.getByRole('link', { name, exact: true }).first().click();
  const tab = (name) => follow(site.page.getByRole('navigation', { name: 'Tab' }), name);
  const bar = (name) => section(name).locator('.recharts-bar-rectangle path').first();
  async function fits() {
    const overflowing = await site.page.evaluate(() =>
      [document.documentElement, ...document.querySelectorAll('.card:not(:has([role=figure]))')]
        .filter(({ scrollWidth, clientWidth }) => scrollWidth > clientWidth)
        .map(({ textContent }) => textContent.slice(0, 80)),
    );
    expect(overflowing).toEqual([]);
  }
  let state;
  beforeAll(() => ((state = site.demo.state), site.page.setViewportSize(PHONE)));
  afterEach(fits);
  afterAll(() => site.page.setViewportSize(WIDE));

  test('the overview', async () => {
    await open('');
    await seen(fact('Communities')).toBe(`${CHARTERS.length}`);
    await seen(fact('Memberships')).toBe(`${CHARTERS.flatMap(({ id }) => membersOf(state, id)).length}`);
    await seen(fact('Open proposals')).toBe(`${openPolls(state).length}`);
    await seen(section('Sync status')).toContain(`Synced Indexed Blocks 0 to ${state.height}`);
    await seen(section('Live feed').locator('.feed > li').first()).toContain(`#${state.height}`);
    await bar('Activity').waitFor();
    await bar('Payment volume').waitFor();
  });

  test('communities, found by name', async () => {
    await open('communities');
    for (const { name } of CHARTERS) await seen(site.page.locator('tbody')).toContain(name);
    await site.page.getByRole('searchbox', { name: 'Find by name' }).fill('guild');
    await site.page.keyboard.press('Enter');
    await seen(site.page.locator('td:first-child')).toBe('Makers Guild');
  });

  test("a community's members, treasury and proposals", async () => {
    await open('communities/102');
    for (const { who, membership_id: id } of membersOf(state, 102))
      await seen(rows('Members')).toContain(`${shortAddress(who)} No. ${id} ${rankOf(state, 102, id)} `);
    await fits();
    await tab('Treasury');
    await seen(fact('Free', section('DEMOUSD'))).toBe(dollars(freeBalance(state, DOLLAR, communityAccount(102))));
    await bar('DEMOUSD').waitFor();
    await fits();
    await tab('Proposals');
    const { index } = openPolls(state).findLast(({ track }) => track === 102);
    await seen(rows('Proposals').first()).toMatch(new RegExp(`^#${index} `));
  });

  test('proposals, and one with its tally, curves, votes and call', async () => {
    await open('proposals?status=open');
    await seen(site.page.locator('h2')).toBe(`${openPolls(state).length} proposals`);
    await fits();
    const { index, tally } = openPolls(state).find(({ track, deciding }) => track === 104 && deciding);
    await follow(site.page, new RegExp(`^#${index} `));
    await seen(fact('Ayes')).toBe(tally.ayes.toLocaleString('en'));
    await seen(fact('Nays')).toBe(tally.nays.toLocaleString('en'));
    for (const measure of ['Approval', 'Support'])
      for (const shape of ['area', 'line']) await section(measure).locator(`.recharts-${shape}-curve`).waitFor();
    for (const [[poll], [, voter]] of state.entries(VOTES))
      if (poll === index) await seen(section('Votes')).toContain(shortAddress(voter));
    await seen(section('Call')).toMatch(/dispatch_as_account call Balances\.transfer_keep_alive [\d,]+ DEMO dest/);
  });

  test('payments, the refund schedule, and a payment with its timeline', async () => {
    const refunds = awaitedRefunds(state);
    await open('payments?status=inEscrow');
    for (const { id } of refunds) await seen(site.page.locator('tbody')).toContain(`Payment ${id}`);
    await fits();
    await open('refunds');
    await seen(fact('Waiting')).toBe(`${refunds.length}`);
    for (const [place, { id, due }] of refunds.entries()) {
      const countdown = `\\(${due - state.height} blocks\\) Due at block ${due}`;
      await seen(rows('Schedule').nth(place)).toMatch(new RegExp(`^Payment ${id} .* Pending .* ${countdown}$`));
    }
    await fits();
    await follow(site.page, `Payment ${refunds[0].id}`);
    await seen(fact('Amount')).toBe(`${dollars(refunds[0].amount)} DEMOUSD`);
    await seen(section('Timeline')).toMatch(/^Timeline Paid into escrow .* Refund requested /);
  });

  test("tokens, a collection's holders, and a token's owners", async () => {
    const owners = membersOf(state, 1).map(({ who }) => who);
    await open('tokens');
    await fits();
    await follow(section('Collections'), 'Harbour Murals');
    await seen(fact('Tokens')).toBe(`${owners.length}`);
    for (const owner of new Set(owners))
      await seen(rows('Holders')).toContain(`${shortAddress(owner)} ${owners.filter((who) => who === owner).length}`);
    await fits();
    await follow(section('Tokens'), 'Harbour Murals #1');
    const periods = section('Ownership').getByRole('listitem');
    await seen(periods.last()).toContain(`${shortAddress(MEMBERSHIPS.ownerOf(state, 1, 1))} Since`);
    await seen(periods.first()).toContain(`${shortAddress(MEMBERSHIPS.detailsOf(state, 1).owner)} `);
    await seen(section('History').getByRole('listitem').last()).toMatch(/^Minted /);
  });

  test('an asset', async () => {
    await open('assets/Assets-Sibling-1000-50-1984');
    expect(await textOf(title())).toBe('Demo Dollar');
    await seen(fact('Supply')).toBe(`${dollars(assetOf(state, DOLLAR).supply)} DEMOUSD`);
  });

  test('an account', async () => {
    const [[poll, membership], [, who]] = state
      .entries(VOTES)
      .findLast(([[, id]]) => MEMBERSHIPS.ownerOf(state, 101, id));
    await open(`accounts/${addressOf(who)}`);
    await seen(rows('Balances')).toContain(`DEMOUSD ${dollars(freeBalance(state, DOLLAR, who))}`);
    await seen(rows('Communities')).toContain(
      `Harbour Food Co-op No. ${membership} ${rankOf(state, 101, membership)} `,
    );
    await fits();
    await tab('Governance');
    await seen(rows('Votes')).toContain(`#${poll} `);
    await fits();
    await tab('Tokens');
    await seen(rows('Tokens held')).toContain(`Token ${membership} Harbour Food Co-op memberships`);
    await fits();
    const [{ id, sender }] = awaitedRefunds(state);
    await open(`accounts/${sender}?tab=payments`);
    await seen(rows('Refunds waiting')).toContain(`Payment ${id}`);
  });
}
