import { getTypeDef, TypeDefInfo } from '@polkadot/types';
import type { TypeDef } from '@polkadot/types/types';
import { messageOf } from '../../report/errors.js';
import { type Description, type Entry, enumOf, field, type Field, type Lookup, member } from './lookup.js';

type Primitive = Extract<Entry['def'], { tag: 'primitive' }>['value'];

const PRIMITIVE = /^(bool|[iu](8|16|32|64|128|256))$/i;
/** Only a definition that leads back to itself takes so many steps to reach a shape. */
const LONGEST_ALIAS_CHAIN = 64;

/** Turns types as polkadot.js writes them into V14 types. */
export class Translator {
  constructor(
    private readonly lookup: Lookup,
    private readonly definitionOf: (name: string) => string | undefined,
    /** The types that come from the metadata itself. */
    private readonly fromMetadata: Map<string, () => number>,
  ) {}

  idOf(text: string): number {
    const id = this.parsed(text, text, 0);
    if (!this.lookup.names.has(id)) this.lookup.names.set(id, text);
    return id;
  }

  private parsed(name: string, text: string, steps: number): number {
    let def: TypeDef;
    try {
      def = getTypeDef(text);
      if (def.info === TypeDefInfo.Plain && /\W/.test(def.type)) throw new Error(`${def.type} is not a type`);
    } catch (error) {
      return this.lookup.addUnusable(name, `the definition of ${name} is not valid (${messageOf(error)})`);
    }
    return this.translate(def, steps);
  }

  private translate(def: TypeDef, steps = 0): number {
    const parts = partsOf(def);
    const [first] = parts;
    if (def.info === TypeDefInfo.Plain) return this.named(def.type, steps);
    if (def.info === TypeDefInfo.UInt || def.info === TypeDefInfo.Int || def.info === TypeDefInfo.Set) {
      return this.named(`${def.info === TypeDefInfo.Int ? 'i' : 'u'}${def.length ?? 8}`, steps);
    }
    // As in V14 runtimes, a struct of one field is that field.
    if (def.info === TypeDefInfo.Struct && first && parts.length === 1) return this.translate(first, steps + 1);
    if (def.info === TypeDefInfo.Compact && first) return this.compact(def, this.translate(first, steps + 1));
    const describe = this.describer(def, parts);
    return describe ? this.lookup.add(def.type, describe) : this.undefinedType(def.displayName ?? def.type);
  }

  private named(name: string, steps: number): number {
    const { lookup } = this;
    if (steps > LONGEST_ALIAS_CHAIN) return lookup.addUnusable(name, `${name} is defined as itself`);
    if (PRIMITIVE.test(name)) return this.primitive(name.toLowerCase());
    switch (name) {
      case 'Null':
        return this.idOf('()');
      case 'Text':
      case 'Type':
        return this.primitive('str');
      case 'Bytes':
        return lookup.add(name, () => ({ def: { tag: 'sequence', value: this.primitive('u8') } }));
      case 'BitVec':
        return lookup.add(name, () => ({
          def: { tag: 'bitSequence', value: { bitStoreType: this.primitive('u8'), bitOrderType: this.marker('Lsb0') } },
        }));
      case 'GenericAccountId32':
        return lookup.add(name, () => ({
          path: ['AccountId32'],
          def: { tag: 'composite', value: [field(this.idOf('[u8; 32]'))] },
        }));
      case 'GenericLookupSource':
        return lookup.addSpecial(name, { kind: 'indices address' }, () =>
          enumOf([member('Id', 0, [field(this.idOf('AccountId'))]), member('Index', 1, [field(this.idOf('u64'))])]),
        );
    }
    const known = this.fromMetadata.get(name);
    if (known) return known();
    const definition = this.definitionOf(name);
    return definition === undefined ? this.undefinedType(name) : this.parsed(name, definition, steps + 1);
  }

  private describer(def: TypeDef, parts: TypeDef[]): (() => Description) | undefined {
    const id = (position: number): number => this.translate(parts[position] as TypeDef);
    const ids = (): number[] => parts.map((part) => this.translate(part));
    const pair = (): number => this.lookup.add(`entry of ${def.type}`, () => ({ def: { tag: 'tuple', value: ids() } }));
    switch (def.info) {
      case TypeDefInfo.Struct:
        return () => ({ def: { tag: 'composite', value: this.fields(def) } });
      case TypeDefInfo.Tuple:
        return () => ({ def: { tag: 'tuple', value: ids() } });
      case TypeDefInfo.Range:
      case TypeDefInfo.RangeInclusive:
        return () => ({ def: { tag: 'tuple', value: [id(0), id(0)] } });
      case TypeDefInfo.Enum:
        return () => enumOf(parts.map((part, i) => member(part.name ?? '', part.index ?? i, this.fields(part))));
      case TypeDefInfo.Vec:
      case TypeDefInfo.BTreeSet:
        return () => ({ def: { tag: 'sequence', value: id(0) } });
      case TypeDefInfo.BTreeMap:
      case TypeDefInfo.HashMap:
        return () => ({ def: { tag: 'sequence', value: pair() } });
      case TypeDefInfo.VecFixed:
        return () => ({ def: { tag: 'array', value: { len: def.length ?? 0, type: id(0) } } });
      case TypeDefInfo.Option:
        return () => generic('Option', { T: id(0) }, { None: [], Some: [field(id(0))] });
      case TypeDefInfo.Result:
        return () => generic('Result', { T: id(0), E: id(1) }, { Ok: [field(id(0))], Err: [field(id(1))] });
      default:
        return undefined;
    }
  }

  /** Those of a struct, or of what a variant holds. They get Rust's names, which adapters know from V14. */
  private fields(def: TypeDef): Field[] {
    if (def.type === 'Null') return [];
    if (def.info === TypeDefInfo.Tuple) return partsOf(def).map((part) => field(this.translate(part)));
    if (def.info !== TypeDefInfo.Struct) return [field(this.translate(def))];
    return partsOf(def).map((part) => {
      const name = def.alias?.get(part.name ?? '') ?? part.name ?? '';
      return field(this.translate(part), name.replace(/(?<=[a-z\d])[A-Z]/g, '_$&').toLowerCase());
    });
  }

  private compact({ type }: TypeDef, inner: number): number {
    if (this.lookup.specials.get(inner)?.kind === 'unusable' || inner === this.idOf('()')) return inner;
    const def = this.lookup.entries[inner]?.def;
    return def?.tag === 'primitive' && def.value.tag.startsWith('u')
      ? this.lookup.add(`compact ${inner}`, () => ({ def: { tag: 'compact', value: inner } }))
      : this.lookup.addUnusable(type, `${type} is not the compact form of an unsigned integer`);
  }

  private primitive(tag: string): number {
    return this.lookup.add(tag, () => ({ def: { tag: 'primitive', value: { tag, value: undefined } as Primitive } }));
  }

  private marker(name: string): number {
    return this.lookup.add(name, () => ({ path: [name], def: { tag: 'composite', value: [] } }));
  }

  private undefinedType(name: string): number {
    return this.lookup.addUnusable(name, `the chain types do not define ${name}`);
  }
}

function partsOf({ sub }: TypeDef): TypeDef[] {
  return [sub ?? []].flat();
}

function generic(name: string, params: Record<string, number>, variants: Record<string, Field[]>): Description {
  return {
    ...enumOf(Object.entries(variants).map(([variant, fields], i) => member(variant, i, fields))),
    path: [name],
    params: Object.entries(params).map(([param, type]) => ({ name: param, type })),
  };
}
