import { expect, onTestFinished, test } from 'vitest';
import { EventScanner } from '../../../src/chain/scan/event-scanner.js';
import { connectNode } from '../../../src/chain/node.js';
import { readState } from '../../../src/chain/read-block.js';
import { Mapper } from '../../../src/mappings/mapper.js';
import { quiet } from '../../subquery/hosted.js';
import { describeRecorded, serveRecording } from '../../support/recordings.js';

const summary = ({ height, runtime, parent, events }) => ({
  height,
  spec: runtime.version.specVersion,
  migrated: parent.runtime !== runtime,
  events: events.length,
});

describeRecorded(
  'a scan of one block at a time, as on SubQuery, finds the blocks that a scan of the range finds',
  () => {
    test.each([
      { name: 'kreivo-upgrade', base: 6, to: 9, includes: { height: 7, spec: 111, migrated: true } },
      // Refunds fall due at 642, which only the chain's storage still tells.
      { name: 'virto-story', base: 600, to: 651, includes: { height: 642 } },
      { name: 'virto-story', base: 0, to: 651, includes: { height: 642 } },
    ])('$name after block $base', async ({ name, base, to, includes }) => {
      const server = await serveRecording(name);
      const node = await connectNode({ endpoints: [server.url], logger: quiet, signal: new AbortController().signal });
      onTestFinished(() => (node.close(), server.close()));
      const mapper = new Mapper();
      const scanner = await EventScanner.open(node, mapper, base);
      const [parent, last] = [await node.blockId(Math.max(base - 1, 0)), await node.blockId(base)];
      const hosted = await EventScanner.openOnBranch(node, mapper, parent, last);
      for (const walker of [scanner, hosted])
        walker.schedule(await mapper.storedSchedule(await readState(node, walker.last)));

      const [scanned, followed] = [[], []];
      for await (const block of scanner.scan(to)) if ('events' in block) scanned.push(summary(block));
      for (const id of await node.blockIds(base + 1, to - base)) {
        for await (const block of hosted.scanBranch([id])) if ('events' in block) followed.push(summary(block));
      }
      expect(followed).toEqual(scanned);
      expect(followed).toContainEqual(expect.objectContaining(includes));
    });
  },
);
