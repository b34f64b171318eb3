import { DemoChain } from '../../src/demo/chain.js';
import { queryMethods } from '../../src/rpc-server/methods.js';
import { RpcError } from '../../src/rpc-server/protocol.js';

/** The demo's story with other luck from some heights on. Two branches share their blocks for as long as their turns agree. */
class Branch {
  readonly chain: DemoChain;
  readonly methods;

  constructor(
    readonly seed: number,
    readonly turns: { height: number; luck: number }[],
  ) {
    this.chain = new DemoChain(seed);
    this.methods = queryMethods(this.chain.archive);
  }

  blockAt(height: number) {
    const { archive, stage, sideStage, state } = this.chain as any;
    while (archive.head.height < height) {
      for (const { luck } of this.turns.filter((turn) => turn.height === archive.head.height + 1)) {
        stage.random.drawn += luck;
        sideStage.random.drawn += luck;
        // An empty block would otherwise have the same hash on both branches.
        const commit = state.commit;
        state.commit = () => new Map([...(state.commit = commit).call(state), ['0x3a6c75636b', `0x${luck}${luck}`]]);
      }
      this.chain.produce();
    }
    return archive.blocks[height];
  }
}

/** A chain whose best branch can be replaced above its finalized block. As a node does, it prunes what finality rules out. */
export class ForkingChain {
  best: number;
  finalized: number;
  branch: Branch;
  /** Called whenever a head moves. */
  onHead = () => {};
  private readonly known = new Map<string, { branch: Branch; height: number }>();
  private forks = 0;

  constructor(seed: number, height: number) {
    this.branch = new Branch(seed, []);
    this.finalized = height;
    this.moveTo(height);
  }

  hashAt = (height: number) => (height <= this.best ? this.branch.blockAt(height).hash : null);

  grow(count = 1) {
    this.moveTo(this.best + count);
  }

  /** Replaces the blocks after `ancestor` with `length` others. Returns the branch that was left. */
  fork(ancestor: number, length: number) {
    const left = this.branch;
    const turns = [
      ...left.turns.filter(({ height }) => height <= ancestor),
      { height: ancestor + 1, luck: ++this.forks },
    ];
    this.switchTo(new Branch(left.seed, turns), ancestor + length);
    return left;
  }

  switchTo(branch: Branch, height: number) {
    this.branch = branch;
    this.moveTo(height);
  }

  holdsFinalized(branch: Branch) {
    return branch.chain.archive.blocks[this.finalized]?.hash === this.hashAt(this.finalized);
  }

  finalize(height = this.best) {
    this.finalized = height;
    for (const [hash, { branch, height }] of this.known)
      if (hash !== this.hashAt(height) && (height <= this.finalized || !this.holdsFinalized(branch)))
        this.known.delete(hash);
    this.onHead();
  }

  /** The JSON-RPC methods of a node that is `lag` blocks behind. */
  methods(lag = 0) {
    const hashAt = (height) => (height <= this.best - lag ? this.hashAt(height) : null);
    const find = (hash) => (this.known.get(hash)?.height <= this.best - lag ? this.known.get(hash).branch : undefined);
    const atBlock = Object.keys(this.branch.methods).filter((name) => name.startsWith('state_'));
    const reading =
      (name) =>
      (...params) => {
        const branch = find(params.at(-1));
        if (!branch) throw new RpcError(4003, `Client error: UnknownBlock: ${params.at(-1)}`);
        return branch.methods[name](...params);
      };
    return {
      ...this.branch.methods,
      ...Object.fromEntries(atBlock.map((name) => [name, reading(name)])),
      chain_getBlockHash: (at) => (Array.isArray(at) ? at.map(hashAt) : hashAt(at ?? this.best - lag)),
      chain_getFinalizedHead: () => this.hashAt(Math.max(this.finalized - lag, 0)),
      chain_getHeader: (hash = hashAt(this.best - lag)) => find(hash)?.methods.chain_getHeader(hash) ?? null,
      chain_getBlock: (hash) => find(hash)?.methods.chain_getBlock(hash) ?? null,
    };
  }

  private moveTo(best: number) {
    this.best = best;
    for (let height = 0; height <= best; height++) this.known.set(this.hashAt(height), { branch: this.branch, height });
    this.onHead();
  }
}
