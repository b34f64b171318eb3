import { createHash } from 'node:crypto';
import { commit } from '../../../src/store/commit.js';
import { connect } from '../../../src/store/connection.js';
import { EntityStore } from '../../../src/store/entity-store.js';
import { rollBack } from '../../../src/store/rollback.js';
import { model } from '../rows.js';

const FILLERS = { string: '', int: 0, bigint: 0n, float: 0, boolean: false, date: new Date(0), json: {}, strings: [] };

/** A write of a row. Required fields that it leaves out are filled in. */
export function put(entity: string, fields: Record<string, unknown>) {
  const required = model.entities.find(({ name }) => name === entity).fields.filter(({ nullable }) => !nullable);
  const filler = ({ kind, enumName }) => FILLERS[kind] ?? model.enums.find((e) => e.name === enumName).values[0].name;
  const row = { ...Object.fromEntries(required.map((field) => [field.name, filler(field)])), ...fields };
  return { entity, id: fields.id, row };
}

export const remove = (entity: string, id: string) => ({ entity, id });

/** Writes blocks and forks through the real store. `blocks` is the chain as the test made it. */
export class TestChain {
  blocks = [];
  finalized = 0;
  generation = 0;
  /** That of the blocks to come. */
  relayBlock = null;
  client;
  store;

  constructor(
    public url: string,
    readonly start = 0,
  ) {}

  get height() {
    return this.start + this.blocks.length - 1;
  }

  /** Adds one block for each list of writes, in one commit. The same writes on the same parent get the same hash. */
  async add(...blocks) {
    this.client ??= await connect(this.url);
    this.store ??= await EntityStore.open(model, this.client);
    const changed = [];
    const times = [];
    for (const writes of blocks) {
      const content = JSON.stringify([this.blocks.at(-1)?.hash, writes], (_, v) =>
        typeof v === 'bigint' ? `${v}` : v,
      );
      const hash = `0x${createHash('sha256').update(content).digest('hex')}`;
      this.blocks.push({ hash, writes });
      this.store.beginBlock(this.height);
      for (const { entity, id, row } of writes)
        await (row ? this.store.set(entity, id, row) : this.store.remove(entity, id));
      const block = this.store.takeBlock({ height: this.height, hash, timestamp: new Date(this.height * 1000) });
      if (block.changes.length > 0) changed.push(block);
      times.push({ height: this.height, timestamp: block.timestamp.getTime(), relayBlock: this.relayBlock });
    }
    await commit(this.client, changed, this.checkpoint(), { times });
    return this.height;
  }

  /** Returns the writes of the blocks undone. */
  async revertTo(height: number) {
    const undone = this.blocks.splice(height - this.start + 1);
    this.client ??= await connect(this.url);
    await rollBack(this.client, model, this.checkpoint());
    this.store = undefined;
    return undone.map(({ writes }) => writes);
  }

  finalize(height = this.height) {
    this.finalized = height;
    return this.add();
  }

  /** The next write connects again. */
  async close() {
    await this.client?.end();
    this.client = this.store = undefined;
  }

  checkpoint() {
    const { height, start, finalized, generation } = this;
    return {
      ...{ genesis_hash: '0x0', chain: 'Test', spec_name: 'test', indexer_version: '0', unknown_events: 0 },
      ...{ start_height: start, height, hash: this.blocks.at(-1).hash, target_height: height },
      ...{ finalized_height: finalized, generation, updated_at: new Date() },
    };
  }
}
