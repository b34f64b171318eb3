import { model, range } from '../rows.js';
import { History } from './history.js';

const ROWS = { Account: 6, Community: 4, Proposal: 12, Vote: 30, Activity: 25 };
export const ENTITIES = Object.keys(ROWS).map((name) => model.entities.find((entity) => entity.name === name)!);
export const entityNamed = (name: string) => ENTITIES.find((entity) => entity.name === name);
export const enumValues = (field) =>
  model.enums.find(({ name }) => name === field.enumName)!.values.map(({ name }) => name);
export const isScalar = ({ kind }) => kind !== 'json' && kind !== 'strings';

/** The lists that schema.graphql declares between the entities above. */
export const listsOf = (entity) => entity.derived.filter(({ target }) => entityNamed(target));
export const relationsOf = (entity) => entity.fields.filter(({ relation }) => entityNamed(relation?.target));

const idOf = (entity: string, n: number) => (entity === 'Account' ? `0x${`${n}a`.repeat(32)}` : `${'bA'[n % 2]}${n}`);

/** Few values, so that ties are common. */
export function randomValue(random, entity, field) {
  const target = field.name === 'id' ? entity.name : field.relation?.target;
  if (target) return idOf(target, random.below(ROWS[target] ?? 3));
  if (field.kind === 'enum') return random.pick(enumValues(field));
  if (field.kind === 'strings') return random.some(0, 2, () => idOf('Account', random.below(3)));
  return random.pick(
    {
      string: ['', 'ab', 'Ab', 'a%', 'a_b', 'axb', 'b\\', 'Éa', "éA'"],
      int: [-3, 0, 1, 2, 10, 2147483647],
      float: [-0.5, 0, 2.25],
      bigint: ['0', '9', '10', '9007199254740993', '340282366920938463463374607431768211455'],
      boolean: [true, false],
      date: [
        '2024-05-01T00:00:00.000Z',
        '2024-05-01T12:00:06.001Z',
        '2024-05-01T12:00:06.002Z',
        '2025-01-01T03:00:00.000Z',
      ],
      json: [{ a: 1 }, { a: 1, b: { c: 'x' } }, { b: { c: 'x', d: 2 } }, { b: 2 }],
    }[field.kind],
  );
}

/** A history in which rows are made, changed, removed and made again. */
export function randomHistory(random, blocks: number) {
  const history = new History();
  for (const block of range(blocks)) addRandomBlock(random, history, block === 0 ? 60 : 15);
  return history;
}

export function addRandomBlock(random, history: History, percent: number) {
  history.nextBlock();
  for (const entity of ENTITIES) {
    for (const id of range(ROWS[entity.name]).map((n) => idOf(entity.name, n))) {
      const exists = history.rows(entity.name).some((row) => row.id === id);
      if (!random.chance(percent) || (exists && entity.immutable)) continue;
      const value = (field) => (field.nullable && random.chance(30) ? null : randomValue(random, entity, field));
      if (exists && random.chance(25)) history.remove(entity.name, id);
      else history.put(entity.name, { ...Object.fromEntries(entity.fields.map((f) => [f.name, value(f)])), id });
    }
  }
}
