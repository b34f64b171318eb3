import type { V14Lookup } from '@polkadot-api/substrate-bindings';

type Entry = V14Lookup[number];
type Definition = Entry['def'];
type Field = Extract<Definition, { tag: 'composite' }>['value'][number];
type Variant = Extract<Definition, { tag: 'variant' }>['value'][number];

const PRIMITIVES = ['bool', 'u8', 'u16', 'u32', 'u64', 'u128', 'i32', 'i64', 'str'] as const;

class Tokens {
  private readonly rest: string[];

  constructor(private readonly source: string) {
    this.rest = (source.match(/\w+|\S/g) ?? []).reverse();
  }

  next(): string {
    const token = this.rest.pop();
    if (token === undefined) throw new Error(`The type "${this.source}" ends too early.`);
    return token;
  }

  accept(token: string): boolean {
    if (this.rest.at(-1) !== token) return false;
    this.rest.pop();
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) throw new Error(`Expected "${token}" in the type "${this.source}".`);
  }

  listUntil<T>(closing: string, read: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(closing)) {
      items.push(read());
      this.accept(',');
    }
    return items;
  }
}

/** Turns types written as in Rust into the portable registry of runtime metadata. */
export class TypeRegistry {
  readonly lookup: Entry[] = [];
  private readonly ids = new Map<string, number>();
  private readonly declared = new Map<string, { path: string[]; source: string }>();

  /** Each key is a type's path. Other types name it by its last segment. */
  constructor(declarations: Record<string, string>) {
    for (const [key, source] of Object.entries(declarations)) {
      const path = key.split('::');
      this.declared.set(key.replace(/.*::/, ''), { path: path.length > 1 ? path : [], source });
    }
  }

  idOf(source: string): number {
    return this.type(new Tokens(source));
  }

  /** The id of an anonymous or generic type, added at first use. */
  intern(def: Definition, path: string[] = [], params: Record<string, number> = {}): number {
    const key = JSON.stringify([def, path, params]);
    const known = this.ids.get(key);
    if (known !== undefined) return known;
    const id = this.lookup.length;
    this.lookup.push({
      id,
      path,
      params: Object.entries(params).map(([name, type]) => ({ name, type })),
      def,
      docs: [],
    });
    this.ids.set(key, id);
    return id;
  }

  private type(tokens: Tokens): number {
    const head = tokens.next();
    if (head === '(') return this.intern({ tag: 'tuple', value: tokens.listUntil(')', () => this.type(tokens)) });
    if (head === 'struct') return this.intern({ tag: 'composite', value: this.fields(tokens) });
    if (head === 'enum') return this.intern({ tag: 'variant', value: this.variants(tokens) });
    if (head === '[') {
      const type = this.type(tokens);
      tokens.expect(';');
      const len = Number(tokens.next());
      tokens.expect(']');
      return this.intern({ tag: 'array', value: { len, type } });
    }
    if (tokens.accept('<')) {
      const params = tokens.listUntil('>', () => this.type(tokens));
      return this.generic(head, params);
    }
    const primitive = PRIMITIVES.find((name) => name === head);
    return primitive
      ? this.intern({ tag: 'primitive', value: { tag: primitive, value: undefined } })
      : this.named(head);
  }

  private generic(name: string, [T, E]: number[]): number {
    const variant = (name: string, index: number, ...types: number[]): Variant => {
      return { name, index, fields: types.map((type) => field(undefined, type)), docs: [] };
    };
    if (T !== undefined) {
      if (name === 'Vec') return this.intern({ tag: 'sequence', value: T });
      if (name === 'Compact') return this.intern({ tag: 'compact', value: T });
      if (name === 'Option') {
        return this.intern({ tag: 'variant', value: [variant('None', 0), variant('Some', 1, T)] }, [name], { T });
      }
      if (name === 'Result' && E !== undefined) {
        return this.intern({ tag: 'variant', value: [variant('Ok', 0, T), variant('Err', 1, E)] }, [name], { T, E });
      }
    }
    throw new Error(`There is no generic type ${name} with these parameters.`);
  }

  private named(name: string): number {
    const known = this.ids.get(name);
    if (known !== undefined) return known;
    const declaration = this.declared.get(name);
    if (!declaration) throw new Error(`The runtime declares no type ${name}.`);
    const tokens = new Tokens(declaration.source);
    const isEnum = tokens.accept('enum');
    if (!isEnum && !tokens.accept('struct')) return this.type(tokens);

    // The id comes before the definition, because a call can contain calls.
    const id = this.lookup.length;
    const entry: Entry = { id, path: declaration.path, params: [], def: { tag: 'tuple', value: [] }, docs: [] };
    this.lookup.push(entry);
    this.ids.set(name, id);
    entry.def = isEnum
      ? { tag: 'variant', value: this.variants(tokens) }
      : { tag: 'composite', value: this.fields(tokens) };
    return id;
  }

  private fields(tokens: Tokens): Field[] {
    if (tokens.accept('(')) return tokens.listUntil(')', () => field(undefined, this.type(tokens)));
    if (!tokens.accept('{')) return [];
    return tokens.listUntil('}', () => {
      const name = tokens.next();
      tokens.expect(':');
      return field(name, this.type(tokens));
    });
  }

  private variants(tokens: Tokens): Variant[] {
    let index = -1;
    tokens.expect('{');
    return tokens.listUntil('}', () => {
      const name = tokens.next();
      const fields = this.fields(tokens);
      index = tokens.accept('=') ? Number(tokens.next()) : index + 1;
      return { name, fields, index, docs: [] };
    });
  }
}

function field(name: string | undefined, type: number): Field {
  return { name, type, typeName: undefined, docs: [] };
}
