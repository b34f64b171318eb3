// The expected values are the real runtime's events, as the recording's STORY.md lists them.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { serve } from '../../api/serve.js';
import { describeRecorded, indexRecording, sharedPath } from '../../support/recordings.js';

function decisions(...names) {
  const story = readFileSync(sharedPath('chains/kreivo-story/STORY.md'), 'utf8');
  let block;
  return [...story.matchAll(/^### (\d+)|CommunityReferenda\.(\w+)\(index: (\d+)/gm)].flatMap(
    ([, heading, name, index]) => {
      if (heading) block = Number(heading);
      return names.includes(name) ? [{ block, name, index }] : [];
    },
  );
}

describeRecorded('live standings on kreivo-story', () => {
  let api;
  beforeAll(async () => {
    api = await serve((await indexRecording('kreivo-story')).databaseUrl);
  });
  afterAll(() => api?.close());

  async function proposalAt(index, block) {
    const standing = 'standing { passing expectedOutcome expectedEndBlock }';
    const query = `{ proposal(id: "CommunityReferenda-${index}", blockHeight: "${block}") { ayes nays ${standing} } }`;
    return (await api.data(query)).proposal;
  }

  it('passes where the runtime starts a confirmation, and fails where it aborts one', async () => {
    const checked = [];
    for (const { block, name, index } of decisions('ConfirmStarted', 'ConfirmAborted')) {
      const [before, after] = await Promise.all([proposalAt(index, block - 1), proposalAt(index, block)]);
      // The runtime decides before a block's votes. Where those moved the tally, the block before has the one it saw.
      const seen = before.ayes === after.ayes && before.nays === after.nays ? after : before;
      expect(seen.standing.passing, `${name} of ${index} in block ${block}`).toBe(name === 'ConfirmStarted');
      checked.push(name);
    }
    expect(checked.length).toBeGreaterThan(7);
    expect(checked).toContain('ConfirmAborted');
  });

  it('foresees each approval and rejection from the block before', async () => {
    const ends = decisions('Confirmed', 'Rejected');
    expect(new Set(ends.map(({ name }) => name)).size).toBe(2);
    for (const { block, name, index } of ends) {
      const passing = name === 'Confirmed';
      expect((await proposalAt(index, block - 1)).standing, `${name} of ${index} in block ${block}`).toEqual({
        passing,
        expectedOutcome: passing ? 'APPROVED' : 'REJECTED',
        expectedEndBlock: block,
      });
      expect((await proposalAt(index, block)).standing).toBeNull();
    }
  });
});
