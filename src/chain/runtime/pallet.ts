import type { UnifiedMetadata } from '@polkadot-api/substrate-bindings';
import { ByteReader } from './byte-reader.js';
import type { Types } from './registry.js';
import { StorageItem } from './storage-item.js';
import { type Payload, variantsOf } from './types.js';

/** One pallet instance of one runtime. */
export class Pallet {
  readonly name: string;
  readonly events: Record<string, Payload>;
  readonly calls: Record<string, Payload>;
  private readonly items = new Map<string, StorageItem | undefined>();
  private readonly constants = new Map<string, unknown>();

  constructor(
    private readonly definition: UnifiedMetadata['pallets'][number],
    private readonly types: Types,
  ) {
    this.name = definition.name;
    this.events = variantsOf(definition.events && types.lookup(definition.events.type));
    this.calls = variantsOf(definition.calls && types.lookup(definition.calls.type));
  }

  hasEvents(...names: string[]): boolean {
    return names.every((name) => name in this.events);
  }

  hasStorage(...names: string[]): boolean {
    return names.every((name) => this.definition.storage?.items.some((item) => item.name === name));
  }

  item(name: string): StorageItem | undefined {
    if (!this.items.has(name)) {
      const { storage } = this.definition;
      const item = storage?.items.find((candidate) => candidate.name === name);
      this.items.set(name, storage && item && new StorageItem(storage.prefix, item, this.types));
    }
    return this.items.get(name);
  }

  constant(name: string): unknown {
    if (!this.constants.has(name)) {
      const constant = this.definition.constants.find((candidate) => candidate.name === name);
      this.constants.set(name, constant && this.types.read(constant.type, new ByteReader(constant.value)));
    }
    return this.constants.get(name);
  }
}
