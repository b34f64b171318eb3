import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { record, tablesOf } from '../../cli/recordings.js';
import { indexChain } from '../../support/indexing.js';
import { describeRecorded, serveRecording, sharedPath } from '../../support/recordings.js';

async function onReplayNode(folder) {
  const { loadRecording, startReplayNode } = await import(pathToFileURL(sharedPath('tools/replay-node.mjs')).href);
  const { port, close } = await startReplayNode(await loadRecording(folder), { port: 0 });
  onTestFinished(close);
  return `ws://127.0.0.1:${port}`;
}

async function source(name) {
  const node = await serveRecording(name);
  onTestFinished(node.close);
  return node.url;
}

describeRecorded('plaza record, with the replay node', () => {
  test.each([
    ['kreivo-story', 40, 98],
    ['kreivo-upgrade', 3, 60],
  ])('%s, blocks %i to %i, gives the tables of its source', async (name, from, to) => {
    const url = await source(name);
    const { folder, range } = await record(url, { from, to });
    expect(range).toEqual({ from, to });
    const expected = await tablesOf(url, range);
    expect(expected['plaza."activities"'].length).toBeGreaterThan(0);
    expect(await tablesOf(await onReplayNode(folder), range)).toEqual(expected);
  });

  test('a filler is no block', async () => {
    const url = await source('kreivo-upgrade');
    const { folder } = await record(url, { from: 7, to: 12 });
    await expect(indexChain(await onReplayNode(folder))).rejects.toThrow('does not have the events of block');
  });
});
