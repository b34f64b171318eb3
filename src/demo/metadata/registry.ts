import { COLLECTIBLE_PALLETS } from '../shapes/collectibles.js';
import { GOVERNANCE_PALLETS } from '../shapes/governance.js';
import { MARKET_PALLETS } from '../shapes/market.js';
import { MONEY_PALLETS } from '../shapes/money.js';
import { SYSTEM_PALLETS } from '../shapes/system.js';
import { TYPES } from '../shapes/types.js';
import { TypeRegistry } from './type-registry.js';

export const PALLETS = [
  ...SYSTEM_PALLETS,
  ...MONEY_PALLETS,
  ...MARKET_PALLETS,
  ...GOVERNANCE_PALLETS,
  ...COLLECTIBLE_PALLETS,
].sort((a, b) => a.index - b.index);

const KINDS = { calls: 'Call', events: 'Event', errors: 'Error' } as const;
type Kind = keyof typeof KINDS;

export const enumName = (pallet: string, kind: Kind): string => pallet + KINDS[kind];

/** Each pallet's enum of this kind, and the runtime's enum over them all. */
function enumsOf(kind: Kind): Record<string, string> {
  const pallets = PALLETS.filter((pallet) => pallet[kind]);
  const variants = pallets.map(({ name, index }) => `${name}(${enumName(name, kind)}) = ${index}`);
  return {
    ...Object.fromEntries(pallets.map((pallet) => [enumName(pallet.name, kind), `enum { ${pallet[kind] ?? ''} }`])),
    [`kreivo_runtime::Runtime${KINDS[kind]}`]: `enum { ${variants.join()} }`,
  };
}

export const createRegistry = (): TypeRegistry =>
  new TypeRegistry({ ...TYPES, ...enumsOf('calls'), ...enumsOf('events'), ...enumsOf('errors') });
