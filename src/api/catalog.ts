import type { Entity, Field, Model } from '../model/types.js';
import { type ReverseSide, reverseSides } from './names.js';
import { idField, type Link } from './sql/plan.js';

/** The model, with the look-ups that the schema and its arguments need. */
export class Catalog {
  private readonly sides: Map<Entity, ReverseSide[]>;

  constructor(readonly model: Model) {
    this.sides = new Map(model.entities.map((entity) => [entity, reverseSides(model, entity)]));
  }

  entity(name: string): Entity {
    return declared(this.model.entities, name);
  }

  field(entity: Entity, name: string): Field {
    return declared(entity.fields, name);
  }

  /** In the order of their declaration, which is how they sort. */
  enumValues(field: Field): string[] {
    return declared(this.model.enums, field.enumName).values.map(({ name }) => name);
  }

  reverseSides(entity: Entity): ReverseSide[] {
    return this.sides.get(entity) ?? [];
  }

  /** From a row to the row that its relation `field` names. */
  toOne(field: Field): Link {
    const entity = declared(this.model.entities, field.relation?.target);
    return { entity, own: field, other: idField(entity) };
  }

  /** From a row of `entity` to the rows of one of its lists. */
  toMany(entity: Entity, { target, via }: ReverseSide): Link {
    return { entity: target, own: idField(entity), other: via };
  }
}

export function declared<T extends { name: string }>(candidates: readonly T[], name = ''): T {
  const found = candidates.find((candidate) => candidate.name === name);
  if (!found) throw new Error(`schema.graphql does not declare ${name}.`);
  return found;
}
