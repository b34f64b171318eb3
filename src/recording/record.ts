import { createWriteStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { ChainNode } from '../chain/node.js';
import type { Hex } from '../chain/values.js';
import { baseHeight } from '../indexer/plan.js';
import type { Progress } from '../indexer/run.js';
import { messageOf, UserError } from '../report/errors.js';
import { DryRun } from './dry-run.js';
import { fetchBlocks, fetchKeys, fetchValues, fillers, saveRuntime } from './fetch.js';
import {
  BLOCKS_FILE,
  CHAIN_FILE,
  type RecordedBlock,
  type RecordedChain,
  type RecordedRange,
  type RecordedRuntime,
} from './format.js';
import { ReadLog } from './read-log.js';
import { RecordedState } from './recorded-state.js';

export interface RecordOptions {
  node: ChainNode;
  range: Omit<RecordedRange, 'stop'>;
  /** An empty folder. */
  folder: string;
  signal: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** How much of the recorded state stays in memory, to spare writing a value again. */
  rememberedCharacters?: number;
}

/** Saves a range, and returns the range that was saved: it ends early at a block that stops Plaza. */
export async function recordRange(options: RecordOptions): Promise<RecordedRange> {
  const { node, folder, signal } = options;
  const head = await node.finalizedHead();
  if (options.range.to > head.height) {
    throw new UserError(
      `${node.endpoint} has finalized only block ${head.height}, and the last block to record is ${options.range.to}.\n` +
        'Give an earlier --to.',
    );
  }
  // Genesis takes its time from block 1.
  const range: RecordedRange = { ...options.range, to: Math.max(options.range.to, Math.min(head.height, 1)) };
  const runtimes: RecordedRuntime[] = [];
  async function* lines(): AsyncGenerator<string> {
    for await (const block of recordedBlocks(options, range, runtimes)) yield `${JSON.stringify(block)}\n`;
  }
  await pipeline(lines, createGzip(), createWriteStream(join(folder, BLOCKS_FILE)), { signal });
  const { name, genesisHash, properties } = node;
  const chain: RecordedChain = { name, genesisHash, properties, range, runtimes };
  await writeFile(join(folder, CHAIN_FILE), `${JSON.stringify(chain, null, 2)}\n`);
  return range;
}

/** Adds to `runtimes` as it meets them, and ends `range` where Plaza stops. */
async function* recordedBlocks(
  { node, folder, onProgress, rememberedCharacters }: RecordOptions,
  range: RecordedRange,
  runtimes: RecordedRuntime[],
): AsyncGenerator<RecordedBlock> {
  const log = new ReadLog(node);
  const dryRun = new DryRun(log.node, range.pallets);
  const base = await dryRun.startHeight(baseHeight(range, undefined));
  // The state that an index starts from is decoded with its parent's runtime.
  let next = Math.max(base - 1, 0);
  const state = new RecordedState(rememberedCharacters);
  const blocks = fetchBlocks(node, next, range.to);

  async function* through(height: number, wholeItems: Hex[] = []): AsyncGenerator<RecordedBlock> {
    for (; next <= height; next++) {
      const block = (await blocks.next()).value as RecordedBlock;
      const id = { height: block.number, hash: block.hash };
      if (runtimes.length === 0 || log.loadedRuntimeAt(id)) runtimes.push(await saveRuntime(node, id, folder));
      const { values, prefixes, listed } = log.take(id);
      const whole = await Promise.all(wholeItems.map((prefix) => fetchKeys(node, id, prefix)));
      // A replay would still list these, though the chain may have deleted them.
      const recorded = state.keysUnder(new Set([...prefixes, ...wholeItems]));
      const needed = new Set([...listed, ...whole.flat(), ...recorded]);
      const unread = [...needed].filter((key) => !values.has(key));
      const fetched = await fetchValues(node, id, unread);
      const known = new Map([...Object.entries(block.storage), ...values, ...fetched]);
      yield { ...block, storage: Object.fromEntries(state.advance(known)) };
      onProgress?.({ height: id.height, target: range.to });
    }
  }

  yield* fillers(node.genesisHash, next);
  for await (const { height, stop } of dryRun.run(base, range.to)) {
    if (stop && log.nodeFailure) throw log.nodeFailure;
    if (stop) Object.assign(range, { to: height, stop: messageOf(stop.error) });
    // The next block may still read this one's state, and the last two are saved in full below.
    yield* through(height - 2);
  }
  // A mended mapping will read what this one did not, and a verification reads everything.
  yield* through(range.to, dryRun.mappedStorage());
}
