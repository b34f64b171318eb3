import type { Codec } from '@polkadot-api/substrate-bindings';
import { COLLECTIBLE_PALLETS } from '../shapes/collectibles.js';
import { GOVERNANCE_PALLETS } from '../shapes/governance.js';
import { MARKET_PALLETS } from '../shapes/market.js';
import { MONEY_PALLETS } from '../shapes/money.js';
import type { RuntimeShape } from '../shapes/pallet-shape.js';
import { SYSTEM_PALLETS } from '../shapes/system.js';
import { EXTENSIONS, TYPES } from '../shapes/types.js';
import { encodeRuntime } from './encode.js';

export const PALLETS = [
  ...SYSTEM_PALLETS,
  ...MONEY_PALLETS,
  ...MARKET_PALLETS,
  ...GOVERNANCE_PALLETS,
  ...COLLECTIBLE_PALLETS,
].sort((a, b) => a.index - b.index);

export const DEMO_RUNTIME: RuntimeShape = { pallets: PALLETS, types: TYPES, extensions: EXTENSIONS };

const encoded = encodeRuntime(DEMO_RUNTIME);
const codecs = new Map<string, Codec<unknown>>();

export const METADATA = encoded.metadata;

export function codecOf<T = unknown>(type: string): Codec<T> {
  if (!codecs.has(type)) codecs.set(type, encoded.codecOf(type));
  return codecs.get(type) as Codec<T>;
}
