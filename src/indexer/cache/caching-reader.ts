import type { BlockId, Body, ChainReader, Header } from '../../chain/reader.js';
import type { Hex } from '../../chain/values.js';
import { decodeJson, encodeJson } from './answers.js';
import type { Answers } from './answers.js';
import { CachedState, keysQuestion, valuesQuestion } from './cached-state.js';

/**
 * Reads for one block. It answers from the cache, and adds to `answers` what it has to ask its source. It never reads
 * back the storage that it adds, so that can be taken out of `answers` at any time.
 */
export class CachingReader implements ChainReader {
  readonly logger: ChainReader['logger'];
  readonly endpoint: string;
  /** Whether it holds more than it was given. */
  hasLearned = false;
  private readonly states: Map<number, CachedState>;

  constructor(
    private readonly source: ChainReader,
    readonly answers: Answers = new Map(),
    readonly properties = source.properties,
  ) {
    this.logger = source.logger;
    this.endpoint = source.endpoint;
    this.states = CachedState.byHeight(answers);
  }

  async storageValues(block: BlockId, keys: Hex[]): Promise<(Hex | null)[]> {
    const state = this.states.get(block.height);
    if (!state) return this.fetchValues(block, keys);
    const cached = keys.map((key) => state.value(key));
    const missing = keys.filter((_, position) => cached[position] === undefined);
    const fetched = missing.length > 0 ? await this.fetchValues(block, missing) : [];
    let next = 0;
    return cached.map((value) => (value === undefined ? (fetched[next++] ?? null) : value));
  }

  async storageKeys(block: BlockId, prefix: Hex, count: number, after?: Hex): Promise<Hex[]> {
    const cached = this.states.get(block.height)?.keys(prefix, count, after) ?? { keys: [], isComplete: false };
    const lacking = count - cached.keys.length;
    if (cached.isComplete || lacking === 0) return cached.keys;
    const last = cached.keys.at(-1) ?? after;
    const rest = await this.source.storageKeys(block, prefix, lacking, last);
    this.learn(keysQuestion(block.height, prefix, last), rest.length < lacking ? [...rest, null] : rest);
    return cached.keys.concat(rest);
  }

  async blockBody(block: BlockId): Promise<Body> {
    const [parentHash, ...extrinsics] = (this.answers.get('body') ?? []) as Hex[];
    if (parentHash) return { header: { parentHash }, extrinsics };
    const body = await this.source.blockBody(block);
    this.learn('body', [body.header.parentHash, ...body.extrinsics]);
    return body;
  }

  blockHeader(block: BlockId): Promise<Header> {
    return this.asJson(`["chain_getHeader",${block.height}]`, () => this.source.blockHeader(block));
  }

  async blockHash(height: number): Promise<Hex | undefined> {
    const hash = await this.asJson(`["chain_getBlockHash",${height}]`, () => this.source.blockHash(height));
    return hash ?? undefined;
  }

  /** Cached key by key, because which keys share a call depends on timing. */
  private async fetchValues(block: BlockId, keys: Hex[]): Promise<(Hex | null)[]> {
    const values = await this.source.storageValues(block, keys);
    const question = valuesQuestion(block.height);
    const pairs = this.answers.get(question) ?? [];
    for (const [position, key] of keys.entries()) pairs.push(key, values[position] ?? null);
    this.learn(question, pairs);
    return values;
  }

  /** The question is only a label, spelled as the first release stored it. */
  private async asJson<T>(question: string, ask: () => Promise<T>): Promise<T> {
    const cached = this.answers.get(question)?.[0];
    if (cached) return decodeJson(cached) as T;
    const answer = await ask();
    this.learn(question, [encodeJson(answer ?? null)]);
    return answer;
  }

  private learn(question: string, items: (Hex | null)[]): void {
    this.answers.set(question, items);
    this.hasLearned = true;
  }
}
