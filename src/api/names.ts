import pluralize from 'pluralize';
import { snakeCase } from '../model/names.js';
import type { Entity, Field, Model } from '../model/types.js';

/** The list of the `target` rows whose field `via` holds a row's id. */
export interface ReverseSide {
  name: string;
  description: string;
  target: Entity;
  via: Field;
}

export const lowerFirst = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);
export const upperFirst = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** As in TransfersConnection. */
export const pluralName = (entity: Entity): string => pluralize(entity.name);

/** As in `transfers`. A word that is its own plural still needs a name apart from the field by id. */
export function listName(entity: Entity): string {
  const plural = lowerFirst(pluralName(entity));
  if (plural !== lowerFirst(entity.name)) return plural;
  return /([sxz]|[cs]h)$/.test(plural) ? `${plural}es` : `${plural.replace(/y$/, 'ie')}s`;
}

/** One list for each relation that points at `entity`, under its declared name or else under SubQuery's. */
export function reverseSides(model: Model, entity: Entity): ReverseSide[] {
  return model.entities.flatMap((target) =>
    target.fields
      .filter((via) => via.relation?.target === entity.name)
      .flatMap((via) => {
        const declared = entity.derived.filter((list) => list.target === target.name && list.via === via.name);
        const description = `The ${target.name} rows whose ${via.name} is this row's id.`;
        if (declared.length === 0) return [{ name: undeclaredName(entity, target, via), description, target, via }];
        return declared.map((list) => ({ name: list.name, description: list.description ?? description, target, via }));
      }),
  );
}

function undeclaredName(entity: Entity, target: Entity, via: Field): string {
  const short = listName(target);
  const taken = [...entity.derived, ...entity.fields.map((field) => field.relation ?? field)];
  if (via.relation?.name === lowerFirst(entity.name) && !taken.some(({ name }) => name === short)) return short;
  return `${lowerFirst(pluralName(target))}By${upperFirst(via.name)}`;
}

/** As in BLOCK_NUMBER. */
export const constantName = (name: string): string => snakeCase(name).toUpperCase();
