import { UserError } from '../report/errors.js';
import type { Block } from './block.js';
import { traceCalls } from './calls/block-calls.js';
import type { ExecutedBlock, ScannedBlock } from './scan/event-scanner.js';
import { fetchBody } from './scan/event-windows.js';
import { endsTransaction } from './events.js';
import type { Header } from './node.js';
import type { BlockReader } from './reader.js';
import { acrossUpgrade, NodeStorage } from './storage.js';
import type { Storage } from './storage.js';
import type { Hex } from './values.js';

/** Adds to a block's events its time, its calls, and the state before and after it. */
export async function readBlock(node: BlockReader, scanned: ScannedBlock): Promise<Block> {
  const { parent, events } = scanned;
  const [state, extrinsics] = await Promise.all([
    readState(node, scanned),
    events.some(endsTransaction) ? readExtrinsics(node, scanned) : [],
  ]);
  const migrated = parent.runtime !== scanned.runtime;
  const previous = new NodeStorage(node, parent, parent.runtime);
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
export async function readState(node: BlockReader, { height, hash, runtime }: ExecutedBlock): Promise<Block> {
  const storage = new NodeStorage(node, { height, hash }, runtime);
  // Genesis has no time of its own, so it takes that of block 1 where there is one.
  const firstHash = height === 0 ? await node.optional<Hex>('chain_getBlockHash', 1) : undefined;
  const clock = firstHash ? new NodeStorage(node, { height: 1, hash: firstHash }, runtime) : storage;
  const time = (await storage.get<bigint>('Timestamp', 'Now')) || (await clock.get<bigint>('Timestamp', 'Now'));
  const timestamp = new Date(Number(time ?? 0));
  const { properties } = node;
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
    relayBlockBefore: () => (relayBlockBefore ??= relayBlockAtParent(node, { height, hash, runtime })),
  };
}

async function relayBlockAtParent(
  node: BlockReader,
  { height, hash, runtime }: ExecutedBlock,
): Promise<number | undefined> {
  if (height === 0) return undefined;
  const { parentHash } = await node.callAt<Header>({ height, hash }, 'chain_getHeader');
  return relayBlockIn(new NodeStorage(node, { height: height - 1, hash: parentHash }, runtime));
}

function relayBlockIn(state: Storage): Promise<number | undefined> {
  return state.get('ParachainSystem', 'LastRelayChainBlockNumber');
}

async function readExtrinsics(node: BlockReader, block: ScannedBlock): Promise<Hex[]> {
  const { header, extrinsics } = await fetchBody(node, block);
  if (header.parentHash === block.parent.hash) return extrinsics;
  throw new UserError(
    `${node.endpoint} gives a block ${block.height} that does not follow its block ${block.parent.height}, though both are final.\n` +
      'Use another endpoint.',
  );
}
