// A chain of any length that costs little to make: it repeats one lap of a market.
// Each lap starts from the same balances and owners, and has payments of its own, so the state keeps growing.
import { Blake2256, compact } from '@polkadot-api/substrate-bindings';
import { toHex } from '../../dist/src/chain/values.js';
import { concat } from '../../dist/src/demo/bytes.js';
import { codecOf } from '../../dist/src/demo/metadata/build.js';
import { BLOCK_NUMBER, EVENTS } from '../../dist/src/demo/pallets/system.js';
import { queryMethods } from '../../dist/src/rpc-server/methods.js';
import { call, encodeCall } from '../../dist/src/demo/runtime/calls.js';
import { StorageItem } from '../../dist/src/demo/runtime/storage-item.js';
import { LAP_BLOCKS, playLap } from './market.js';
import { PEER_METADATA } from './peer-metadata.js';

/** One block in every `spacing` has transactions: 331 events in the dense chain, and 36 in the sparse one. */
const KINDS = {
  dense: { spacing: 1, mix: { transfers: 34, gifts: 11, payments: 7 } },
  sparse: { spacing: 1000, mix: { transfers: 3, gifts: 1, payments: 1 } },
};
const NOW = new StorageItem('Timestamp', 'Now');
const [PAYMENT, PARTIES] = ['Payment', 'PaymentParties'].map((name) => new StorageItem('Payments', name));
const [NOW_KEY, NUMBER_KEY, EVENTS_KEY] = [NOW, BLOCK_NUMBER, EVENTS].map((item) => item.encodeKey([]));
const NO_HASH = `0x${'0'.repeat(64)}`;

const timeOf = (height) => BigInt(Date.UTC(2025, 0, 6) + height * 500);
const digits = (number, length) => number.toString(16).padStart(length, '0');

/** SubQuery works out a block's hash from its header, so these are real. The roots are zero, and the digest is empty. */
function hashChain(blocks) {
  const hashes = [];
  const rest = new Uint8Array(32 + 32 + 1);
  for (let height = 0, hash = new Uint8Array(32); height <= blocks; height++) {
    hash = Blake2256(Buffer.concat([hash, compact.enc(height), rest]));
    hashes.push(toHex(hash));
  }
  return hashes;
}

// The last two bytes of a payment's id are zero in the lap that was played. They become the number of the lap.
const idDigits = (id) => toHex(codecOf('u64').enc(id)).slice(2);
const inLap = (hex, lap) => hex.slice(0, -4) + digits(lap, 4);
/** A payment's storage key has the pallet and item first, and the id last. The hashes between differ by lap. */
const inAnyLap = (key) => key.slice(0, 66) + key.slice(-16, -4);

export function generatedMethods({ kind, blocks }) {
  const { spacing, mix } = KINDS[kind];
  const { archive: played, emptyEvents } = playLap(mix);
  const hashes = hashChain(blocks);
  const heights = new Map(hashes.map((hash, height) => [hash, height]));
  const paymentKeys = new Map();
  for (const { sender, payment_id: id } of played.blocks.flatMap(({ payments }) => payments)) {
    for (const key of [PAYMENT.encodeKey([sender, id]), PARTIES.encodeKey([id])]) paymentKeys.set(inAnyLap(key), key);
  }
  const paymentsPallet = PARTIES.encodeKey([0n]).slice(0, 34);
  const mentionedIds = played.blocks.map(({ payments }) => payments.map(({ payment_id: id }) => idDigits(id)));

  /** The last block of the market at or before a height. */
  function placeOf(height) {
    const steps = Math.floor(height / spacing);
    const lap = Math.max(Math.ceil(steps / LAP_BLOCKS) - 1, 0);
    return { lap, step: steps - lap * LAP_BLOCKS, isBusy: height % spacing === 0 };
  }

  const renumbered = (hex, { lap, step }) =>
    mentionedIds[step].reduce((text, id) => text.replaceAll(id, inLap(id, lap)), hex);

  function storageAt(height, key) {
    if (key === NOW_KEY) return height > 0 ? NOW.encodeValue(timeOf(height)) : null;
    if (key === NUMBER_KEY) return BLOCK_NUMBER.encodeValue(height);
    const place = placeOf(height);
    if (key === EVENTS_KEY && height > 0) {
      return place.isBusy ? renumbered(played.storageAt(place.step, key), place) : emptyEvents;
    }
    if (!key.startsWith(paymentsPallet)) return played.storageAt(place.step, key);
    const lap = parseInt(key.slice(-4), 16);
    if (lap > place.lap) return null;
    return played.storageAt(lap < place.lap ? LAP_BLOCKS : place.step, paymentKeys.get(inAnyLap(key)));
  }

  function extrinsicsAt(height) {
    if (height === 0) return [];
    const setTime = encodeCall(call('Timestamp', 'set', { now: timeOf(height) }));
    const place = placeOf(height);
    const signed = place.isBusy ? played.blocks[place.step].extrinsics : [];
    return [
      toHex(codecOf('Bytes').enc(concat(Uint8Array.of(4), setTime))),
      ...signed.map((hex) => renumbered(hex, place)),
    ];
  }

  const blockAt = (height) => ({
    height,
    hash: hashes[height],
    get header() {
      const roots = { stateRoot: NO_HASH, extrinsicsRoot: NO_HASH, digest: { logs: [] } };
      return { parentHash: hashes[height - 1] ?? NO_HASH, number: `0x${height.toString(16)}`, ...roots };
    },
    get extrinsics() {
      return extrinsicsAt(height);
    },
  });

  return {
    ...queryMethods({
      chain: played.chain,
      head: blockAt(blocks),
      hashAt: (height) => hashes[height],
      find: (hash) => (heights.has(hash) ? blockAt(heights.get(hash)) : undefined),
      storageAt,
      // An indexer lists keys only at its first block.
      keysAt: (height, ...page) => played.keysAt(placeOf(height).step, ...page),
    }),
    state_getMetadata: () => PEER_METADATA,
  };
}
