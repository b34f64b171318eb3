import type { Pallet } from '../../../chain/runtime/pallet.js';
import { fieldsOf } from '../../../chain/runtime/types.js';
import type { Storage } from '../../../chain/storage.js';
import { type Hex, type Integer, localIdOf } from '../../../chain/values.js';
import { account, anything, bareOrOptional, type Fields, integer, listOf, struct } from '../../engine/shapes.js';
import { type ItemShape, map, required, type StorageNeed } from '../../engine/storage-shapes.js';

const RECORD_MAPS = ['Kitties', 'CollectibleMap'];
const OWNED_LISTS = ['KittiesOwned', 'OwnerOfCollectibles'];
const OWNER_MAPS = ['Owner', 'KittyOwner', 'KittyOwners'];
const PRICE_MAPS = ['KittyPrices', 'KittiesPrice', 'Prices'];

export interface StoredKitty {
  owner: Hex;
  /** A struct, or nothing but the DNA. */
  record: unknown;
}

/**
 * Where one copy keeps its kitties. The tutorials have one record with the owner and the price in it. The course
 * copies key the map by owner too, or have a map of owners, and keep prices apart.
 */
export class KittyStorage {
  readonly name: string;
  /** Whether the record, keyed by id, names its owner. */
  readonly isTutorial: boolean;
  readonly records: string | undefined;
  private readonly recordFields: Record<string, unknown>;
  private readonly isKeyedByOwner: boolean;
  private readonly owned: string | undefined;
  readonly owners: string | undefined;
  readonly prices: string | undefined;

  constructor(pallet: Pallet) {
    const among = (names: string[], value = anything): string | undefined =>
      names.find((name) => {
        const type = pallet.item(name)?.valueType;
        return type && bareOrOptional(value).fits(type);
      });
    this.name = pallet.name;
    this.records = among(RECORD_MAPS);
    this.owned = among(OWNED_LISTS, listOf(anything));
    this.owners = among(OWNER_MAPS, account);
    this.prices = among(PRICE_MAPS, integer);
    const records = this.records === undefined ? undefined : pallet.item(this.records);
    const type = records?.valueType;
    this.recordFields = fieldsOf(type?.type === 'option' ? type.value : type);
    this.isKeyedByOwner = records?.keyTypes.length === 2;
    this.isTutorial = !this.isKeyedByOwner && 'owner' in this.recordFields;
  }

  /** False for a copy that leaves its kitties to another pallet, such as orml-nft. */
  get hasOwners(): boolean {
    return this.records !== undefined && (this.isTutorial || this.isKeyedByOwner || this.owners !== undefined);
  }

  get hasPrices(): boolean {
    return this.prices !== undefined || ('price' in this.recordFields && !this.isKeyedByOwner);
  }

  /** The maps that this copy has. */
  get needs(): StorageNeed[] {
    const items: Record<string, ItemShape> = {};
    if (this.records) items[this.records] = this.recordShape();
    if (this.owned) items[this.owned] = map([account], bareOrOptional(listOf(anything)));
    if (this.owners && !this.isKeyedByOwner) items[this.owners] = map([anything], bareOrOptional(account));
    if (this.prices) items[this.prices] = map([anything], bareOrOptional(integer));
    return required(this.name, items);
  }

  /** Undefined where the id alone is no key. */
  async record(storage: Storage, id: unknown): Promise<unknown> {
    return this.records && !this.isKeyedByOwner ? storage.get(this.name, this.records, id) : undefined;
  }

  async price(storage: Storage, id: unknown): Promise<Integer | undefined> {
    if (this.prices) return storage.get(this.name, this.prices, id);
    const record = (await this.record(storage, id)) as { price?: Integer } | undefined;
    return record?.price;
  }

  /** The id in a key of the map of records, and the owner if the key has it. */
  keyOf(keys: unknown[]): { id: unknown; owner?: Hex } {
    const id = keys.at(-1);
    if (id === undefined) throw new Error(`${this.name}.${this.records} hashes its keys, so its ids are lost`);
    return this.isKeyedByOwner ? { id, owner: keys[0] as Hex } : { id };
  }

  /** Where records are keyed by owner, all are searched unless `likelyOwner` has it. */
  async kitty(storage: Storage, id: unknown, likelyOwner?: Hex): Promise<StoredKitty | undefined> {
    if (!this.records) return undefined;
    if (this.isKeyedByOwner) {
      const record = likelyOwner && (await storage.get(this.name, this.records, likelyOwner, id));
      if (likelyOwner && record !== undefined) return { owner: likelyOwner, record };
      for await (const kitty of this.all(storage)) if (localIdOf(kitty.id) === localIdOf(id)) return kitty;
      return undefined;
    }
    const record = await this.record(storage, id);
    const owner = record === undefined ? undefined : await this.ownerOf(storage, [id], record);
    return owner ? { owner, record } : undefined;
  }

  /** In the pallet's own order. An overwritten kitty stays in its former owner's list. */
  async idsOwnedBy(storage: Storage, who: Hex): Promise<unknown[]> {
    if (this.owned) return (await storage.get<unknown[]>(this.name, this.owned, who)) ?? [];
    const ids = [];
    for await (const { id, owner } of this.all(storage)) if (owner === who) ids.push(id);
    return ids;
  }

  private async *all(storage: Storage): AsyncGenerator<StoredKitty & { id: unknown }> {
    if (!this.records) return;
    for await (const page of storage.pages<unknown[], unknown>(this.name, this.records)) {
      const owners = await Promise.all(page.map(({ keys, value }) => this.ownerOf(storage, keys, value)));
      for (const [position, { keys, value: record }] of page.entries()) {
        const owner = owners[position];
        if (owner) yield { id: this.keyOf(keys).id, owner, record };
      }
    }
  }

  private async ownerOf(storage: Storage, keys: unknown[], record: unknown): Promise<Hex | undefined> {
    const { id, owner } = this.keyOf(keys);
    if (owner) return owner;
    return this.owners ? storage.get(this.name, this.owners, id) : (record as { owner?: Hex }).owner;
  }

  private recordShape(): ItemShape {
    if (this.isKeyedByOwner) return map([account, anything], anything);
    const fields: Fields = {};
    if (this.isTutorial && !this.owners) fields.owner = bareOrOptional(account);
    if (this.hasPrices && !this.prices) fields.price = bareOrOptional(integer);
    return map([anything], bareOrOptional(struct(fields)));
  }
}
