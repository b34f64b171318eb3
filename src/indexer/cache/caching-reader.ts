import type { BlockId, Body, ChainReader, Header } from '../../chain/reader.js';
import type { Hex } from '../../chain/values.js';
import type { StorageLookup } from '../../store/storage-index.js';
import type { CacheBuffer } from './cache-buffer.js';
import { keyAt, keysName, rangeOf, valuesName, withoutHeight } from './cached-storage.js';
import { decodeJson, encodeJson } from './entries.js';

/** Reads for one block. It answers from the cache where it can, and adds to `buffer` what it has to ask its source. */
export class CachingReader implements ChainReader {
  readonly logger: ChainReader['logger'];
  readonly endpoint: string;

  constructor(
    private readonly source: ChainReader,
    private readonly buffer: CacheBuffer,
    /** Absent for a block that is read for the first time. */
    private readonly storage?: StorageLookup,
    readonly properties = source.properties,
  ) {
    this.logger = source.logger;
    this.endpoint = source.endpoint;
  }

  async storageValues(block: BlockId, keys: Hex[]): Promise<(Hex | null)[]> {
    if (!this.storage) return this.fetchValues(block, keys);
    const cached = await this.storage.values(keys.map((key) => keyAt(block.height, key)));
    const missing = keys.filter((_, position) => cached[position] === undefined);
    const fetched = missing.length > 0 ? await this.fetchValues(block, missing) : [];
    let next = 0;
    return cached.map((value) => (value === undefined ? (fetched[next++] ?? null) : value));
  }

  async storageKeys(block: BlockId, prefix: Hex, count: number, after?: Hex): Promise<Hex[]> {
    const cached = await this.storage?.keys(rangeOf(block.height, prefix, after), count);
    const keys = cached?.keys.map(withoutHeight) ?? [];
    const lacking = count - keys.length;
    if (cached?.isKnown || lacking === 0) return keys;
    const last = keys.at(-1) ?? after;
    const rest = await this.source.storageKeys(block, prefix, lacking, last);
    await this.buffer.set(keysName(block.height, prefix, last), rest.length < lacking ? [...rest, null] : rest);
    return keys.concat(rest);
  }

  async blockBody(block: BlockId): Promise<Body> {
    const [parentHash, ...extrinsics] = (this.buffer.get('body') ?? []) as Hex[];
    if (parentHash) return { header: { parentHash }, extrinsics };
    const body = await this.source.blockBody(block);
    await this.buffer.set('body', [body.header.parentHash, ...body.extrinsics]);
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
    const pairs: (Hex | null)[] = [];
    for (const [position, key] of keys.entries()) pairs.push(key, values[position] ?? null);
    await this.buffer.append(valuesName(block.height), pairs);
    return values;
  }

  /** The name is only a label, spelled as the first release stored it. */
  private async asJson<T>(name: string, ask: () => Promise<T>): Promise<T> {
    const cached = this.buffer.get(name)?.[0];
    if (cached) return decodeJson(cached) as T;
    const answer = await ask();
    await this.buffer.set(name, [encodeJson(answer ?? null)]);
    return answer;
  }
}
