import { decAnyMetadata, type UnifiedMetadata, unifyMetadata } from '@polkadot-api/substrate-bindings';
import { type Bytes, toBuffer, type Variant } from '../values.js';
import { Pallet } from './pallet.js';
import { Types } from './registry.js';

export interface RuntimeVersion {
  specName: string;
  specVersion: number;
}

/** A call as it is encoded: the pallet, then the call's name, then its arguments. */
export type RuntimeCall = Variant<string, Variant<string, Record<string, unknown> | undefined>>;

type ExtrinsicPart = 'address' | 'signature' | 'call';

/** One version of a chain's code, as its metadata describes it. */
export class Runtime {
  readonly metadata: UnifiedMetadata;
  readonly types: Types;
  readonly pallets: Pallet[];
  private readonly byName: Map<string, Pallet>;
  private readonly byStorage = new Map<string, Pallet | undefined>();

  constructor(
    readonly version: RuntimeVersion,
    /** Metadata V14 or later, or the types made from an older one. */
    metadata: Bytes | Types,
  ) {
    this.types =
      metadata instanceof Types
        ? metadata
        : new Types(unifyMetadata(decAnyMetadata(new Uint8Array(toBuffer(metadata)))));
    this.metadata = this.types.metadata;
    this.pallets = this.metadata.pallets.map((pallet) => new Pallet(pallet, this.types));
    this.byName = new Map(this.pallets.map((pallet) => [pallet.name, pallet]));
  }

  pallet(name: string): Pallet | undefined {
    return this.byName.get(name);
  }

  /** The first pallet that has a storage item of this name. */
  palletWith(item: string): Pallet | undefined {
    if (!this.byStorage.has(item)) {
      const found = this.pallets.find((pallet) => pallet.hasStorage(item));
      this.byStorage.set(item, found);
    }
    return this.byStorage.get(item);
  }

  /** The type of one part of an extrinsic. V14 gives them only as the extrinsic type's parameters. */
  extrinsicPart(part: ExtrinsicPart): number {
    const { extrinsic, lookup } = this.metadata;
    if ('call' in extrinsic) return extrinsic[part];
    const id = lookup[extrinsic.type]?.params.find(({ name }) => name.toLowerCase() === part)?.type;
    if (id === undefined) throw new Error(`the metadata does not give an extrinsic's ${part} type`);
    return id;
  }
}
