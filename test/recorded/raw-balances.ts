// Balances straight from a Kreivo recording's storage bytes, by the layout of spec 111 and without Plaza's decoder.
import { Twox128 } from '@polkadot-api/substrate-bindings';

const hash = (name) => Buffer.from(Twox128(new TextEncoder().encode(name))).toString('hex');
const [NATIVE, FREE, HOLDS] = ['System Account', 'Assets Account', 'Assets Holds'].map(
  (item) => `0x${item.split(' ').map(hash).join('')}`,
);
const AFTER_FIRST_HASH = 48;
const u128 = (bytes, at) => bytes.readBigUInt64LE(at) + (bytes.readBigUInt64LE(at + 8) << 64n);
const bytesOf = (hex) => Buffer.from(hex.slice(2), 'hex');
const accountAt = (key, at) => `0x${key.subarray(at).subarray(0, 32).toString('hex')}`;

function assetId(bytes) {
  if (bytes.length === 4) return `${bytes.readUInt32LE()}`;
  if (bytes[0] === 0) return `Here-${bytes.readUInt32LE(1)}`;
  const para = (at) => `${bytes.readUInt16LE(at)}-${bytes[at + 2]}-${bytes.readUInt32LE(at + 3)}`;
  if (bytes[0] === 1) return `Sibling-${para(1)}`;
  const [network, child] =
    bytes[1] === 2 ? [`Ethereum-${bytes.readBigUInt64LE(2)}`, 10] : [['Polkadot', 'Kusama'][bytes[1]], 2];
  return `External-${network}${bytes[child] ? `-${para(child + 1)}` : ''}`;
}

/** The sum of a list of holds, each a two-byte reason and an amount. */
function sumOfHolds(bytes) {
  let sum = 0n;
  for (let at = 3; at < bytes.length; at += 18) sum += u128(bytes, at);
  return sum;
}

function decode(hexKey, hexValue) {
  if (![NATIVE, FREE, HOLDS].includes(hexKey.slice(0, NATIVE.length))) return undefined;
  const [key, value] = [bytesOf(hexKey), hexValue && bytesOf(hexValue)];
  if (hexKey.startsWith(NATIVE)) {
    return ['native', accountAt(key, -32), { free: value ? u128(value, 16) : 0n, held: value ? u128(value, 32) : 0n }];
  }
  if (hexKey.startsWith(FREE)) {
    return [assetId(key.subarray(AFTER_FIRST_HASH, -48)), accountAt(key, -32), { free: value ? u128(value, 0) : 0n }];
  }
  const held = value ? sumOfHolds(value) : 0n;
  return [assetId(key.subarray(AFTER_FIRST_HASH + 48)), accountAt(key, AFTER_FIRST_HASH), { held }];
}

/** A line "block asset account free held" for every change of every balance. */
export function balanceChanges({ blocks }) {
  const balances = new Map();
  return blocks.flatMap(({ number, storage }) => {
    const before = new Map();
    for (const [asset, account, change] of Object.entries(storage).flatMap(([k, v]) =>
      [decode(k, v)].filter(Boolean),
    )) {
      const id = `${asset} ${account}`;
      const balance = balances.get(id) ?? { free: 0n, held: 0n };
      if (!before.has(id)) before.set(id, balance);
      balances.set(id, { ...balance, ...change });
    }
    const text = ({ free, held }) => `${free} ${held}`;
    const changed = [...before].filter(([id, old]) => text(old) !== text(balances.get(id)));
    return changed.map(([id]) => `${number} ${id} ${text(balances.get(id))}`);
  });
}
