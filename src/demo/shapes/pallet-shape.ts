export type Hasher = 'Blake2128Concat' | 'Twox64Concat' | 'Identity';

export interface StorageShape {
  keys?: [Hasher, string][];
  value: string;
  /** Whether a missing entry reads as the type's zero value, rather than as nothing. */
  zeroByDefault?: true;
}

/** A pallet's part of the metadata. Types are written as in Rust; calls, events and errors are lists of variants. */
export interface PalletShape {
  name: string;
  index: number;
  calls?: string;
  events?: string;
  errors?: string;
  storage?: Record<string, StorageShape>;
  constants?: Record<string, [type: string, value: unknown]>;
}

/** A transaction extension: what an extrinsic carries for it, and what only its signature covers. */
export type ExtensionShape = [identifier: string, carried: string, implicit: string];

export interface RuntimeShape {
  pallets: PalletShape[];
  /** The types that pallets share. A key is a full path where decoders recognise a type by it. */
  types: Record<string, string>;
  extensions: ExtensionShape[];
}

export const blake2Keys = (...types: string[]): [Hasher, string][] => types.map((type) => ['Blake2128Concat', type]);
