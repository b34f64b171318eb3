import { createHash } from 'node:crypto';
import { blockHeader } from '@polkadot-api/substrate-bindings';
import { hashOf } from '../chain/accounts.js';
import { type Hex, toBuffer, toHex } from '../chain/values.js';
import { Archive, type Block, type ChainInfo } from '../rpc-server/archive.js';
import { padded } from './bytes.js';
import { METADATA } from './metadata/build.js';
import { serviceAgenda } from './pallets/scheduler.js';
import { BLOCK_NUMBER, EVENTS } from './pallets/system.js';
import { call, dispatch } from './runtime/calls.js';
import { applyInherent } from './runtime/extrinsics.js';
import { State } from './runtime/state.js';
import { variant } from './runtime/values.js';
import { BLOCK_SPAN_MS, DECIMALS, SS58_PREFIX } from './shapes/constants.js';
import { openCollectors, openStory } from './story/opening.js';
import { Random } from './story/random.js';
import { Stage } from './story/stage.js';

const GENESIS_TIME = Date.UTC(2025, 0, 6);

const RUNTIME_VERSION = {
  specName: 'plaza-demo',
  implName: 'plaza-demo',
  authoringVersion: 1,
  specVersion: 122,
  implVersion: 0,
  apis: [],
  transactionVersion: 1,
  stateVersion: 1,
};

export const DEMO_CHAIN: ChainInfo = {
  name: 'Plaza Demo',
  properties: { ss58Format: SS58_PREFIX, tokenDecimals: DECIMALS, tokenSymbol: 'DEMO' },
  runtimes: [{ fromBlock: 0, version: RUNTIME_VERSION, metadatas: [toBuffer(METADATA)] }],
};

/** A simulated chain. Its blocks follow from the seed alone. */
export class DemoChain {
  readonly archive = new Archive(DEMO_CHAIN);
  /** The storage at the head, as the simulator's own values. */
  readonly state = new State(dispatch);
  /** A scenario that is started here acts in the next block. */
  readonly stage: Stage;
  /** Has its own random stream and acts last in a block, so its scenarios leave the main stage's as they are. */
  private readonly sideStage: Stage;

  constructor(seed: number) {
    this.stage = new Stage(this.state, new Random(seed));
    this.sideStage = new Stage(this.state, new Random(`${seed} collectors`));
    openStory(this.stage);
    openCollectors(this.sideStage);
    // With the metadata in the first state root, another runtime has another genesis hash.
    this.seal(padded(32), METADATA, []);
  }

  produce(): Block {
    const { state, stage, sideStage } = this;
    state.height++;
    state.events = [];
    state.phase = variant('Initialization');
    serviceAgenda(state);
    stage.scheduleRootCalls();

    state.phase = variant('ApplyExtrinsic', 0);
    const now = BigInt(GENESIS_TIME + state.height * BLOCK_SPAN_MS);
    const inherent = applyInherent(state, call('Timestamp', 'set', { now }));
    const mainExtrinsics = stage.perform([inherent]);
    const extrinsics = sideStage.perform(mainExtrinsics);

    state.set(BLOCK_NUMBER, [], state.height);
    state.set(EVENTS, [], state.events);
    const parent = this.archive.head;
    return this.seal(parent.hash, parent.header.stateRoot, extrinsics);
  }

  private seal(parentHash: Hex, parentRoot: Hex, extrinsics: Hex[]): Block {
    const { height } = this.state;
    const changes = this.state.commit();
    const stateRoot = digestOf([parentRoot, ...[...changes].flat()]);
    const extrinsicsRoot = digestOf(extrinsics);
    const hash = hashOf(
      blockHeader.enc({ parentHash, number: height, stateRoot, extrinsicRoot: extrinsicsRoot, digests: [] }),
    );
    const header = { parentHash, number: `0x${height.toString(16)}`, stateRoot, extrinsicsRoot, digest: { logs: [] } };
    const block = { height, hash, header, extrinsics };
    this.archive.append(block, changes);
    return block;
  }
}

/** Stands in for a trie root: it commits to the content, but gives no proofs. */
function digestOf(parts: (Hex | null)[]): Hex {
  return toHex(createHash('sha256').update(parts.join()).digest());
}
