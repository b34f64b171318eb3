import { inOrder } from '../in-order.js';
import type { Body, ChainReader } from '../reader.js';

/** Of hex, so half as many bytes. */
const BODY_CHARACTERS = 32_000_000;
/** How fast the guess at a body's size falls once bodies are small again. */
const DECAY = 0.8;

/** Reads up to `depth` blocks of rising heights at once, and holds back their bodies while too many bytes wait to be used. */
export async function* readAhead<Found extends { height: number }, Read extends { height: number }>(
  source: ChainReader,
  blocks: AsyncIterable<Found> | Iterable<Found>,
  read: (reader: ChainReader, block: Found) => Promise<Read>,
  depth: number,
  characters = BODY_CHARACTERS,
): AsyncGenerator<Read> {
  const budget = new BodyBudget(characters);
  async function* tasks(): AsyncGenerator<() => Promise<Read>> {
    for await (const block of blocks) yield () => read(withinBudget(source, budget), block);
  }
  try {
    for await (const result of inOrder(tasks(), depth)) {
      yield result;
      budget.release(result.height);
    }
  } finally {
    budget.close();
  }
}

function withinBudget(source: ChainReader, budget: BodyBudget): ChainReader {
  return {
    logger: source.logger,
    endpoint: source.endpoint,
    properties: source.properties,
    storageValues: (block, keys) => source.storageValues(block, keys),
    storageKeys: (block, prefix, count, after) => source.storageKeys(block, prefix, count, after),
    blockHeader: (block) => source.blockHeader(block),
    blockHash: (height) => source.blockHash(height),
    blockBody: (block) => budget.hold(block.height, () => source.blockBody(block)),
  };
}

interface Claim {
  height: number;
  /** A guess until the body has come. Nothing while it waits. */
  characters: number;
  hasCome: boolean;
}

/** Shares memory among the bodies of blocks that are used in order. The first in line always gets its turn. */
class BodyBudget {
  private claims: Claim[] = [];
  private readonly waiting: (() => void)[] = [];
  private guess = 0;
  private isClosed = false;

  constructor(private readonly limit: number) {}

  async hold(height: number, fetch: () => Promise<Body>): Promise<Body> {
    const claim = { height, characters: 0, hasCome: false };
    this.claims.push(claim);
    const first = await this.tryGuess(claim, fetch);
    if (first.body) return first.body;
    await this.reserve(claim, first.size);
    const body = await fetch();
    claim.hasCome = true;
    return body;
  }

  release(height: number): void {
    this.claims = this.claims.filter((claim) => claim.height > height);
    for (const wake of this.waiting.splice(0)) wake();
  }

  close(): void {
    this.isClosed = true;
    this.release(Infinity);
  }

  /** A size is known only on arrival. When blocks turn huge at once, a body with no room is dropped, to be fetched again. */
  private async tryGuess(claim: Claim, fetch: () => Promise<Body>): Promise<{ body?: Body; size: number }> {
    await this.reserve(claim);
    const body = await fetch();
    const size = body.extrinsics.reduce((sum, { length }) => sum + length, 0);
    this.guess = Math.max(size, this.guess * DECAY);
    const arrived = this.claims.filter(({ hasCome }) => hasCome);
    claim.hasCome = this.fits(claim, size, arrived);
    claim.characters = claim.hasCome ? size : 0;
    return claim.hasCome ? { body, size } : { size };
  }

  private async reserve(claim: Claim, knownSize?: number): Promise<void> {
    while (!this.fits(claim, knownSize ?? this.guess, this.claims)) {
      await new Promise<void>((resolve) => this.waiting.push(resolve));
      if (this.isClosed) throw new Error(`Block ${claim.height} is no longer wanted.`);
    }
    claim.characters = knownSize ?? this.guess;
  }

  private fits(claim: Claim, characters: number, beside: Claim[]): boolean {
    const taken = beside.reduce((sum, other) => (other === claim ? sum : sum + other.characters), 0);
    return taken + characters <= this.limit || this.claims.every(({ height }) => height >= claim.height);
  }
}
