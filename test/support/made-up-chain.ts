import { indexChain } from './indexing.js';
import { blake2, call, Encoder, toHex } from './made-up-encoder.js';
import { serveBlocks } from './made-up-node.js';

const FIRST_TIMESTAMP = Date.UTC(2025, 0, 1);
const BLOCK_TIME_MS = 6000;

/** An account whose bytes spell its name, so that a failure is easy to read. */
export const account = (name) => toHex(Buffer.concat([Buffer.from(name)], 32));

/**
 * A chain written by hand against any V14 to V16 metadata. Nothing is executed: a test says what each call emits and
 * stores. Writes before the first block are genesis. See Encoder for how values are written.
 */
export class MadeUpChain {
  blocks = [];
  private runtimes = [];
  private values = new Map();

  /** `inherentFormat` is the first byte of the timestamp inherent that each block gets. */
  constructor({ metadata, specVersion, specName = 'made-up', properties = {}, inherentFormat = 0x04 }) {
    Object.assign(this, { specName, properties, inherentFormat });
    this.openBlock(0);
    this.upgrade({ metadata, specVersion });
    this.encoder = this.runtimes[0].encoder;
  }

  get height() {
    return this.current.number;
  }

  /** Adds an empty block at this height. The blocks below it do not exist, so an index must start later. */
  leapTo(height) {
    this.openBlock(height);
    this.put('System.Events', [], []);
  }

  /** Adds a block and returns its height. Events outside an extrinsic are a hook's: before the first, or after one. */
  block(contents = () => {}) {
    this.encoder = this.runtimes.at(-1).encoder;
    this.openBlock(this.height + 1);
    contents();
    this.setTimestamp();
    this.put('System.Events', [], this.current.events);
    return this.height;
  }

  /** Installs code that executes from the next block on. The test emits whatever event announces it. */
  upgrade({ metadata, specVersion }) {
    const { specName } = this;
    const version = { specName, implName: specName, specVersion, implVersion: 0, authoringVersion: 1, apis: [] };
    this.runtimes.push({ fromBlock: this.height, version, metadata, encoder: new Encoder(metadata) });
  }

  emit(path, fields = undefined) {
    this.current.events.push({ phase: this.phase, event: call(path, fields) });
  }

  put(path, keys, value) {
    const key = this.encoder.storageKey(path, keys);
    this.values.set(key, value);
    this.current.storage.set(key, this.encoder.storageValue(path, value));
  }

  /** The value as it was put. */
  get(path, keys) {
    return this.values.get(this.encoder.storageKey(path, keys));
  }

  remove(path, keys) {
    const key = this.encoder.storageKey(path, keys);
    this.values.delete(key);
    this.current.storage.set(key, null);
  }

  /** `effects` emits and stores what the call does. With an `error`, the extrinsic fails. */
  signed(signer, call, effects = () => {}, { error, extensions } = {}) {
    this.setTimestamp();
    this.apply({ format: 0x84, signer, extensions, call }, effects, { class: 'Normal' }, error);
  }

  /** A version 5 extrinsic with no signature, whose origin comes from its extensions. */
  general(extensions, call, effects = () => {}, { error, version } = {}) {
    this.setTimestamp();
    this.apply({ format: 0x45, extensions, version, call }, effects, { class: 'Normal' }, error);
  }

  inherent(call, effects = () => {}) {
    this.apply({ format: this.inherentFormat, call }, effects, { class: 'Mandatory' });
  }

  /** An unsigned transaction. */
  bare(format, call, effects = () => {}) {
    this.setTimestamp();
    this.apply({ format, call }, effects, { class: 'Normal' });
  }

  /** Serves the chain on a loopback port: { endpoint, close }. */
  serve() {
    return serveBlocks(this.blocks, this.runtimes, { name: 'Made-up', properties: this.properties });
  }

  /** Takes the options of indexChain, and gives its result. */
  async index(options = {}) {
    const node = await this.serve();
    try {
      return await indexChain(node.endpoint, options);
    } finally {
      await node.close();
    }
  }

  private get current() {
    return this.blocks.at(-1);
  }

  private openBlock(number) {
    const parentHash = this.current?.hash ?? toHex(Buffer.alloc(32));
    const header = { parentHash, number: `0x${number.toString(16)}`, digest: { logs: [] } };
    const hash = blake2(parentHash, this.specName);
    this.blocks.push({ number, hash, header, extrinsics: [], events: [], storage: new Map(), hasTime: false });
    this.phase = 'Initialization';
  }

  private setTimestamp() {
    if (this.current.hasTime || !this.encoder.hasStorage('Timestamp.Now')) return;
    this.current.hasTime = true;
    const now = FIRST_TIMESTAMP + this.height * BLOCK_TIME_MS;
    this.inherent(call('Timestamp.set', { now }), () => this.put('Timestamp.Now', [], now));
  }

  private apply(extrinsic, effects, info, error = undefined) {
    this.phase = { ApplyExtrinsic: this.current.extrinsics.length };
    this.current.extrinsics.push(this.encoder.extrinsic(extrinsic));
    effects();
    const { types } = this.encoder.metadata;
    // The earliest V14 runtimes give these two events no field names.
    const isNamed = types[this.encoder.pallet('System').event.typeId].typeDef.value.members[0].fields[0].name;
    if (error)
      this.emit('System.ExtrinsicFailed', isNamed ? { dispatch_error: error, dispatch_info: info } : [error, info]);
    else this.emit('System.ExtrinsicSuccess', isNamed ? { dispatch_info: info } : info);
    this.phase = 'Finalization';
  }
}
