import { HASHERS } from '@dedot/utils';
import { indexChain } from '../../support/indexing.js';
import { blake2, compact, littleEndian, toBytes, toHex } from '../../support/made-up-encoder.js';
import { serveBlocks } from '../../support/made-up-node.js';
import { join, list, oldMetadata, sized } from './old-metadata.js';
import { CHAIN_TYPES, EXTENSIONS, oldPallets } from './old-runtime.js';

const MORTAL_ERA = [0xa5, 0x03];
const dispatchInfo = (dispatchClass) => join(littleEndian(10_000, 8), [dispatchClass, 0]);

/** Blocks of a runtime older than V14. Calls, events and storage are given as bytes. Earlier writes are genesis. */
export class OldChain {
  blocks = [];
  runtimes = [];

  constructor({
    version = 12,
    counterBytes = 4,
    address = (signer) => signer,
    extensions = EXTENSIONS,
    extra = [],
  } = {}) {
    Object.assign(this, { version, counterBytes, address, extensions, extra, pallets: oldPallets(counterBytes) });
    this.open();
    this.upgrade(1);
  }

  get height() {
    return this.blocks.length - 1;
  }

  upgrade(specVersion, metadata = oldMetadata(this.version, this.pallets, this.extensions)) {
    this.runtimes.push({ fromBlock: this.height, version: { specName: 'old', specVersion, apis: [] }, metadata });
  }

  block(contents = () => {}) {
    this.open();
    const now = littleEndian(Date.UTC(2020, 9, 1) + this.height * 6000, 6);
    this.put('Timestamp', 'Now', [], join(now, [0, 0]));
    this.apply(join([0x04], this.call('Timestamp.set', [0x0b], now)), () => {}, 2);
    contents();
    this.put('System', 'Events', [], list(this.current.events));
    return this.height;
  }

  /** With an `error`, the extrinsic fails. */
  signed(signer, call, effects = () => {}, error = undefined) {
    const signature = join([1], Buffer.alloc(64, 7));
    const extensions = join(MORTAL_ERA, compact(300), compact(0), this.extra);
    this.apply(join([0x84], this.address(signer), signature, extensions, call), effects, 0, error);
  }

  call(path, ...args) {
    return join(this.indicesOf('calls', path), ...args);
  }

  emit(path, ...fields) {
    const phase = join([0], littleEndian(this.current.extrinsics.length - 1, 4));
    this.current.events.push(join(phase, this.indicesOf('events', path), ...fields, list([])));
  }

  put(prefix, item, hashedKey, value) {
    const key = toHex(HASHERS.twox128(toBytes(prefix)), HASHERS.twox128(toBytes(item)), hashedKey);
    this.current.storage.set(key, value && toHex(value));
  }

  putFor(prefix, item, account, value) {
    this.put(prefix, item, HASHERS.blake2_128Concat(toBytes(account)), value);
  }

  setBalance(account, ...amounts) {
    const counters = Buffer.alloc(4 + this.counterBytes, 1);
    this.putFor('System', 'Account', account, join(counters, ...amounts.map((amount) => littleEndian(amount, 16))));
  }

  serve() {
    return serveBlocks(this.blocks, this.runtimes, { name: 'Old', properties: {} });
  }

  async index(options = {}) {
    const node = await this.serve();
    try {
      return await indexChain(node.endpoint, { chainTypes: CHAIN_TYPES, ...options });
    } finally {
      await node.close();
    }
  }

  private get current() {
    return this.blocks.at(-1);
  }

  private open() {
    const number = this.blocks.length;
    const parentHash = this.current?.hash ?? toHex(Buffer.alloc(32));
    const header = { parentHash, number: `0x${number.toString(16)}`, digest: { logs: [] } };
    this.blocks.push({ number, hash: blake2(parentHash), header, extrinsics: [], events: [], storage: new Map() });
  }

  private apply(body, effects, dispatchClass, error = undefined) {
    this.current.extrinsics.push(toHex(sized(body)));
    effects();
    if (error) this.emit('System.ExtrinsicFailed', error, dispatchInfo(dispatchClass));
    else this.emit('System.ExtrinsicSuccess', dispatchInfo(dispatchClass));
  }

  private indicesOf(part, path) {
    const [palletName, name] = path.split('.');
    const having = this.pallets.filter((pallet) => pallet[part]);
    const position = having.findIndex((pallet) => pallet.name === palletName);
    const pallet = having[position];
    return [this.version >= 12 ? pallet.index : position, Object.keys(pallet[part]).indexOf(name)];
  }
}
