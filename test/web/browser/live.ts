import { expect, test } from 'vitest';
import { membersOf } from '../../../src/demo/pallets/memberships.js';
import { openPoll } from '../../../src/demo/pallets/polls.js';
import { AGENDA } from '../../../src/demo/pallets/scheduler.js';
import { VOTES } from '../../../src/demo/pallets/votes.js';
import { call } from '../../../src/demo/runtime/calls.js';
import { variant } from '../../../src/demo/runtime/values.js';
import { serveWithSockets } from '../../api/subscriptions/clients.js';
import { seen } from './site.js';
import { awaitedRefunds, openPolls } from './storage.js';

export function live(site) {
  const { open, section, fact } = site;
  const connection = () => site.page.locator('header').getByRole('status');
  const ayes = (index) => `${openPoll(site.demo.state, index).tally.ayes}`;

  /** Opens a proposal of the community that has one vote for each member. */
  async function watchPoll() {
    const { index } = openPolls(site.demo.state).findLast(({ track }) => track === 101);
    await open(`proposals/CommunityReferenda-${index}`);
    await seen(fact('Ayes')).toBe(ayes(index));
    await seen(connection()).toBe('Live');
    await site.page.evaluate(() => (globalThis.isSamePage = true));
    return index;
  }
  async function addAye(poll_index) {
    const { state, sign } = site.demo;
    const before = ayes(poll_index);
    const isAye = ({ membership_id }) => state.get(VOTES, [poll_index, membership_id])?.[0].value;
    const { who, membership_id } = membersOf(state, 101).find((member) => !isAye(member));
    await sign(who, call('Communities', 'vote', { poll_index, membership_id, vote: variant('Standard', true) }));
    expect(ayes(poll_index)).not.toBe(before);
  }

  test('a tally moves without a reload', async () => {
    const index = await watchPoll();
    await addAye(index);
    await seen(fact('Ayes')).toBe(ayes(index));
    await seen(section('Votes')).toContain(`#${site.demo.state.height}`);
    expect(await site.page.evaluate(() => globalThis.isSamePage)).toBe(true);
  });

  test('after the server restarts, the page resumes from its last cursor and shows what it missed', async () => {
    const index = await watchPoll();
    const [cursor, port] = [await site.api.cursor(), Number(new URL(site.api.origin).port)];
    await site.api.close();
    await seen(connection()).toBe('Reconnecting');
    site.frames.length = 0;
    await addAye(index);
    site.api = await serveWithSockets(site.demo.databaseUrl, { port });

    await seen(fact('Ayes')).toBe(ayes(index));
    await seen(connection()).toBe('Live');
    const resumed = site.frames.filter(({ type }) => type === 'subscribe');
    expect(resumed.map(({ payload }) => payload.variables.after)).toEqual([cursor]);
    expect(await site.page.evaluate(() => globalThis.isSamePage)).toBe(true);
    site.excuse(/ERR_CONNECTION_|WebSocket connection/);
  });

  test('a refund that the chain does not run counts down, and is then marked overdue', async () => {
    const { state, produce } = site.demo;
    const [{ id, due }] = awaitedRefunds(state);
    const row = section('Schedule')
      .getByRole('row')
      .filter({ hasText: `Payment ${id}` });
    await open('refunds');
    state.set(AGENDA, [due], undefined);
    await produce(due - state.height - 2);
    await seen(row).toMatch(/ Pending .* in about 2 h \(2 blocks\)/);
    await produce(5);
    await seen(row).toMatch(/ Overdue .* \(3 blocks\) ago/);
    await seen(fact('Overdue')).toBe('1');
  });
}
