import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { describe } from 'vitest';
import { indexChain } from './indexing.js';

export const sharedPath = (path) => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

/** `describe`, or where the recordings are absent a skip that says so. */
export function describeRecorded(title, body) {
  const present = existsSync(sharedPath('chains'));
  if (!present) console.warn(`Skipping "${title}": ../shared has no recordings.`);
  describe.skipIf(!present)(title, body);
}

/** Specs 132 to 136. */
export const TODAYS_RECORDINGS = ['kreivo-132', 'kreivo-136', 'kreivo-upgrades'];

/** The two large recordings take minutes, so they run only when asked for. */
export const KREIVO_RECORDINGS = ['kreivo-story', 'kreivo-crowd', 'kreivo-upgrade'].concat(
  process.env.PLAZA_TEST_LARGE ? ['kreivo-long', 'kreivo-market'] : [],
);

export const readRecorded = (name, file) => JSON.parse(readFileSync(sharedPath(`chains/${name}/${file}`), 'utf8'));

/** The accounts that a recording's story names. */
export function castOf(name) {
  const story = readFileSync(sharedPath(`chains/${name}/STORY.md`), 'utf8');
  return Object.fromEntries([...story.matchAll(/^- ([\w-]+): `?(0x[0-9a-f]{64})/gm)].map(([, who, key]) => [who, key]));
}

export async function serveRecording(name, options = {}) {
  const { loadRecording, startReplayNode } = await import(pathToFileURL(sharedPath('tools/replay-node.mjs')).href);
  const recording = await loadRecording(sharedPath(`chains/${name}`));
  const node = await startReplayNode(recording, { port: 0, ...options });
  return { ...node, recording, url: `ws://127.0.0.1:${node.port}` };
}

export async function indexRecording(name, options = {}) {
  const node = await serveRecording(name);
  try {
    return { ...(await indexChain(node.url, options)), recording: node.recording, stats: node.stats };
  } finally {
    await node.close();
  }
}
