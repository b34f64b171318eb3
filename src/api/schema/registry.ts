import type { GraphQLFieldConfigMap, GraphQLNamedType } from 'graphql';
import type { Catalog } from '../catalog.js';
import type { Context } from '../request/context.js';
import type { Row } from '../sql/plan.js';

export type Fields<Source = Row> = GraphQLFieldConfigMap<Source, Context>;

/** Fields to add to generated types, under the name of an entity or under `Query`. */
export type Extension = (registry: Registry) => Record<string, Fields>;

/** The types of one schema. They refer to each other in cycles, so each is made when it is first asked for. */
export class Registry {
  private readonly types = new Map<string, GraphQLNamedType>();
  private added?: Record<string, Fields>[];

  constructor(
    readonly catalog: Catalog,
    private readonly extensions: Extension[],
  ) {}

  /** Two roles that make the same name give two types, which the schema refuses, and never one that serves both. */
  once<T extends GraphQLNamedType>(role: string, name: string, create: (name: string) => T): T {
    const key = `${role} ${name}`;
    if (!this.types.has(key)) this.types.set(key, create(name));
    return this.types.get(key) as T;
  }

  extended(typeName: string, generated: Fields): Fields {
    const fields = { ...generated };
    this.added ??= this.extensions.map((extension) => extension(this));
    for (const [name, field] of this.added.flatMap((types) => Object.entries(types[typeName] ?? {}))) {
      if (name in fields) throw new Error(`The API has two fields named ${typeName}.${name}.`);
      fields[name] = field;
    }
    return fields;
  }
}
