import { UserError } from '../report/errors.js';
import type { Block } from './block.js';
import { traceCalls } from './calls/block-calls.js';
import { endsTransaction } from './events.js';
import type { ChainReader } from './reader.js';
import type { ExecutedBlock, ScannedBlock } from './scan/event-scanner.js';
import { acrossUpgrade, NodeStorage, type Storage } from './storage.js';
import type { Hex } from './values.js';

/** Adds to a block's events its time, its calls, and the state before and after it. */
export async function readBlock(reader: ChainReader, scanned: ScannedBlock): Promise<Block> {
  const { parent, events } = scanned;
  const [state, extrinsics] = await Promise.all([
    readState(reader, scanned),
    events.some(endsTransaction) ? readExtrinsics(reader, scanned) : [],
  ]);
  const migrated = parent.runtime !== scanned.runtime;
  const previous = new NodeStorage(reader, parent, parent.runtime);
  const block: Block = {
    ...state,
    events,
    migrated,
    previous: migrated ? acrossUpgrade(previous) : previous,
    relayBlockBefore: () => relayBlockIn(previous),
  };
  block.calls = await traceCalls(block, extrinsics);
  return block;
}

/** A block as a state alone, as if nothing had happened in it. */
export async function readState(reader: ChainReader, { height, hash, runtime }: ExecutedBlock): Promise<Block> {
  const storage = new NodeStorage(reader, { height, hash }, runtime);
  // Genesis has no time of its own, so it takes that of block 1 where there is one.
  const firstHash = height === 0 ? await reader.blockHash(1) : undefined;
  const clock = firstHash ? new NodeStorage(reader, { height: 1, hash: firstHash }, runtime) : storage;
  const time = (await storage.get<bigint>('Timestamp', 'Now')) || (await clock.get<bigint>('Timestamp', 'Now'));
  const timestamp = new Date(Number(time ?? 0));
  const { properties } = reader;
  let relayBlockBefore: Promise<number | undefined> | undefined;
  return {
    height,
    hash,
    timestamp,
    properties,
    runtime,
    migrated: false,
    events: [],
    calls: [],
    storage,
    previous: storage,
    relayBlock: () => relayBlockIn(storage),
    relayBlockBefore() {
      relayBlockBefore ??= relayBlockAtParent(reader, { height, hash, runtime });
      return relayBlockBefore;
    },
  };
}

async function relayBlockAtParent(
  reader: ChainReader,
  { height, hash, runtime }: ExecutedBlock,
): Promise<number | undefined> {
  if (height === 0) return undefined;
  const { parentHash } = await reader.blockHeader({ height, hash });
  return relayBlockIn(new NodeStorage(reader, { height: height - 1, hash: parentHash }, runtime));
}

function relayBlockIn(state: Storage): Promise<number | undefined> {
  return state.get('ParachainSystem', 'LastRelayChainBlockNumber');
}

async function readExtrinsics(reader: ChainReader, block: ScannedBlock): Promise<Hex[]> {
  const { header, extrinsics } = await reader.blockBody(block);
  if (header.parentHash === block.parent.hash) return extrinsics;
  throw new UserError(
    `${reader.endpoint} gives a block ${block.height} that does not follow its block ${block.parent.height}, though both are final.\n` +
      'Use another endpoint.',
  );
}
