import type { V14Lookup } from '@polkadot-api/substrate-bindings';

export type Entry = V14Lookup[number];
type Definition = Entry['def'];
export type Field = Extract<Definition, { tag: 'composite' }>['value'][number];
export type Member = Extract<Definition, { tag: 'variant' }>['value'][number];
export type Description = Pick<Entry, 'def'> & Partial<Pick<Entry, 'path' | 'params'>>;

/** A type that V14 cannot describe, and that so has a decoder of its own. */
type Special =
  { kind: 'indices address' } | { kind: 'opaque call'; call: number } | { kind: 'unusable'; problem: string };

export const field = (type: number, name?: string): Field => ({ name, type, typeName: undefined, docs: [] });
export const member = (name: string, index: number, fields: Field[]): Member => ({ name, index, fields, docs: [] });
export const enumOf = (members: Member[]): Description => ({ def: { tag: 'variant', value: members } });

/** A V14 list of types as it is being made. */
export class Lookup {
  readonly entries: Entry[] = [];
  readonly specials = new Map<number, Special>();
  /** What to call a type in a message. */
  readonly names = new Map<number, string>();
  private readonly ids = new Map<string, number>();

  /** Adds a type once for each key. Its id is known before its parts are, so a type may contain itself. */
  add(key: string, describe: () => Description): number {
    let id = this.ids.get(key);
    if (id !== undefined) return id;
    id = this.ids.size;
    this.ids.set(key, id);
    this.entries[id] = { id, path: [], params: [], docs: [], ...describe() };
    return id;
  }

  addSpecial(key: string, special: Special, describe: () => Description): number {
    const id = this.add(key, describe);
    this.specials.set(id, special);
    return id;
  }

  /** Most types of a runtime never occur in what Plaza reads, so this fails only when a value of it is decoded. */
  addUnusable(name: string, problem: string): number {
    return this.addSpecial(`unusable ${name}`, { kind: 'unusable', problem }, () => enumOf([member(name, 0, [])]));
  }
}
