import type { Body } from './event-windows.js';
import { inOrder } from '../in-order.js';
import type { ChainNode } from '../node.js';

/** Of hex, so half as many bytes. */
const BODY_CHARACTERS = 32_000_000;
/** How fast the guess at a body's size falls once bodies are small again. */
const FORGETTING = 0.8;

type Task<T> = () => Promise<T>;

/** Runs tasks for rising heights like `inOrder`, and holds back their `fetchBody` while too many bytes wait to be used. */
export async function* readAhead<T extends { height: number }>(
  node: ChainNode,
  tasks: Iterator<Task<T>> | AsyncIterator<Task<T>>,
  depth: number,
  characters = BODY_CHARACTERS,
): AsyncGenerator<T> {
  const budget = (node.readingAhead.budget = new BodyBudget(characters));
  try {
    for await (const result of inOrder(tasks, depth)) {
      yield result;
      budget.release(result.height);
    }
  } finally {
    if (node.readingAhead.budget === budget) node.readingAhead.budget = undefined;
    budget.close();
  }
}

interface Claim {
  height: number;
  /** A guess until the body has come. Nothing while it waits. */
  characters: number;
  hasCome: boolean;
}

/** Shares memory among the bodies of blocks that are used in order. The first in line always gets its turn. */
export class BodyBudget {
  private claims: Claim[] = [];
  private waiting: (() => void)[] = [];
  private guess = 0;
  private isClosed = false;

  constructor(private readonly limit: number) {}

  async hold<T>(height: number, fetch: () => Promise<T>): Promise<T> {
    const claim = { height, characters: 0, hasCome: false };
    this.claims.push(claim);
    for (let known: number | undefined; ;) {
      while (!this.fits(claim, known ?? this.guess, this.claims)) {
        await new Promise<void>((resolve) => this.waiting.push(resolve));
        if (this.isClosed) throw new Error(`Block ${height} is no longer wanted.`);
      }
      claim.characters = known ?? this.guess;
      // A size is known only on arrival. When blocks turn huge at once, those with no room are fetched again later.
      const kept = await fetch().then((body) => {
        const isRepeat = known !== undefined;
        known = charactersOf(body);
        this.guess = Math.max(known, this.guess * FORGETTING);
        claim.hasCome =
          isRepeat ||
          this.fits(
            claim,
            known,
            this.claims.filter(({ hasCome }) => hasCome),
          );
        claim.characters = claim.hasCome ? known : 0;
        return claim.hasCome ? { body } : undefined;
      });
      if (kept) return kept.body;
    }
  }

  release(height: number): void {
    this.claims = this.claims.filter((claim) => claim.height > height);
    for (const wake of this.waiting.splice(0)) wake();
  }

  close(): void {
    this.isClosed = true;
    this.release(Infinity);
  }

  private fits(claim: Claim, characters: number, beside: Claim[]): boolean {
    const taken = beside.reduce((sum, other) => (other === claim ? sum : sum + other.characters), 0);
    return taken + characters <= this.limit || this.claims.every(({ height }) => height >= claim.height);
  }
}

function charactersOf(reply: unknown): number {
  return (reply as { block?: Body }).block?.extrinsics.reduce((sum, { length }) => sum + length, 0) ?? 0;
}
