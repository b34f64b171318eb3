// Metadata before V14 names its types but does not define them. These are the user's definitions, as polkadot.js
// takes them. This file is loaded for every chain, so it imports nothing of polkadot.js.

export type Definitions = Record<string, string | object | null>;
/** By pallet, the definition that a name stands for there. */
export type Aliases = Record<string, Record<string, string>>;
/** By signed extension, the fields that it adds to an extrinsic. */
export type Extensions = Record<string, { extrinsic?: Record<string, string> }>;

export interface Bundle {
  types?: { minmax: (number | null | undefined)[]; types: Definitions }[];
  alias?: Aliases;
  signedExtensions?: Extensions;
}

export interface ChainTypes {
  types?: Definitions;
  typesAlias?: Aliases;
  typesSpec?: Record<string, Definitions>;
  typesChain?: Record<string, Definitions>;
  typesBundle?: { spec?: Record<string, Bundle>; chain?: Record<string, Bundle> };
}

/** A function is called only when a runtime needs definitions. */
export type ChainTypesSource = ChainTypes | (() => Promise<ChainTypes>);

export interface RuntimeName {
  chain: string;
  specName: string;
  specVersion: number;
}

export interface RuntimeTypes {
  types: Definitions;
  aliases: Aliases;
  extensions: Extensions;
}

/** What applies to one runtime. Later sources win, in polkadot.js's order. */
export function typesFor(given: ChainTypes, { chain, specName, specVersion }: RuntimeName): RuntimeTypes {
  const bundles = [given.typesBundle?.spec?.[specName], given.typesBundle?.chain?.[chain]];
  const inRange = bundles
    .flatMap((bundle) => bundle?.types ?? [])
    .filter(({ minmax: [min, max] }) => specVersion >= (min ?? 0) && specVersion <= (max ?? Infinity))
    .map(({ types }) => types);
  return {
    types: merged([...inRange, given.typesSpec?.[specName], given.typesChain?.[chain], given.types]),
    aliases: merged([...bundles.map((bundle) => bundle?.alias), given.typesAlias]),
    extensions: merged(bundles.map((bundle) => bundle?.signedExtensions)),
  };
}

function merged<Value>(layers: (Record<string, Value> | undefined)[]): Record<string, Value> {
  return Object.fromEntries(layers.flatMap((layer) => Object.entries(layer ?? {})));
}
