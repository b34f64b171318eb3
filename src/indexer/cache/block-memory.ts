import type { Body } from '../../chain/scan/event-windows.js';
import type { BlockId } from '../../chain/node.js';
import type { Changes, ValuesReply } from '../../chain/raw-storage.js';
import type { BlockReader } from '../../chain/reader.js';
import type { Hex } from '../../chain/values.js';
import { decodeJson, encodeJson } from './answers.js';
import type { Answers } from './answers.js';

/** Reads for one block. It answers from what is kept, and keeps what it has to ask its source. */
export class BlockMemory implements BlockReader {
  readonly logger: BlockReader['logger'];
  readonly endpoint: string;
  readonly name: string;
  readonly chainTypes: BlockReader['chainTypes'];
  /** Whether it holds more than it was given. */
  hasLearned = false;
  private readonly givenValues = new Map<string, Map<Hex | null, Hex | null>>();

  constructor(
    private readonly source: BlockReader,
    readonly answers: Answers = new Map(),
    readonly properties = source.properties,
  ) {
    ({ logger: this.logger, endpoint: this.endpoint, name: this.name, chainTypes: this.chainTypes } = source);
    for (const [question, items] of answers) {
      if (!question.startsWith('values ')) continue;
      const pairs = Array.from(
        { length: items.length / 2 },
        (_, i) => [items[2 * i] ?? null, items[2 * i + 1] ?? null] as const,
      );
      this.givenValues.set(question, new Map(pairs));
    }
  }

  callAt<T>(block: BlockId, method: string, ...params: unknown[]): Promise<T> {
    if (method === 'state_queryStorageAt') return this.values(block, params[0] as Hex[]) as Promise<T>;
    if (method === 'chain_getBlock') return this.body(block) as Promise<T>;
    return this.other([method, block.height, ...params], () => this.source.callAt(block, method, ...params));
  }

  async optional<T>(method: string, ...params: unknown[]): Promise<T | undefined> {
    const ask = async (): Promise<T | null> => (await this.source.optional<T>(method, ...params)) ?? null;
    return (await this.other([method, ...params], ask, true)) ?? undefined;
  }

  insist<T>(what: string, ask: () => Promise<T | null | undefined>): Promise<T> {
    return this.source.insist(what, ask);
  }

  /** Kept key by key, because which keys share a call depends on timing. */
  private async values(block: BlockId, keys: Hex[]): Promise<ValuesReply> {
    const question = `values ${block.height}`;
    const given = this.givenValues.get(question);
    const missing = given ? keys.filter((key) => !given.has(key)) : keys;
    let changes: Changes = [];
    if (missing.length > 0) {
      const reply = await this.source.callAt<ValuesReply>(block, 'state_queryStorageAt', missing);
      if (!reply?.[0]) return null;
      ({ changes } = reply[0]);
      const items = this.answers.get(question) ?? [];
      for (const [key, value] of changes) items.push(key, value);
      this.learn(question, items);
    }
    if (given) for (const key of keys) if (given.has(key)) changes.push([key, given.get(key) ?? null]);
    return [{ changes }];
  }

  private async body(block: BlockId): Promise<{ block: Body } | null> {
    const [parentHash, ...extrinsics] = (this.answers.get('body') ?? []) as Hex[];
    if (parentHash) return { block: { header: { parentHash }, extrinsics } };
    const reply = await this.source.callAt<{ block: Body } | null>(block, 'chain_getBlock');
    if (reply) this.learn('body', [reply.block.header.parentHash, ...reply.block.extrinsics]);
    return reply;
  }

  private async other<T>(call: unknown[], ask: () => Promise<T>, isNullAnAnswer = false): Promise<T> {
    const question = JSON.stringify(call);
    const kept = this.answers.get(question)?.[0];
    if (kept) return decodeJson(kept) as T;
    const reply = await ask();
    if (reply !== null || isNullAnAnswer) this.learn(question, [encodeJson(reply)]);
    return reply;
  }

  private learn(question: string, items: (Hex | null)[]): void {
    this.answers.set(question, items);
    this.hasLearned = true;
  }
}
