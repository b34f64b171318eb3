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

export const blake2Keys = (...types: string[]): [Hasher, string][] => types.map((type) => ['Blake2128Concat', type]);
