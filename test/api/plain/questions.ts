// Each generator gives an argument for the API together with a plain function that says what it means.
import { aggregate, all, any, compareValues, meets, negate, resultField } from './values.js';
import { entityNamed, isScalar, listsOf, randomValue, relationsOf } from './world.js';

const EQUALITY = ['equalTo', 'notEqualTo', 'distinctFrom', 'notDistinctFrom', 'in', 'notIn'];
const RANGES = ['lessThan', 'lessThanOrEqualTo', 'greaterThan', 'greaterThanOrEqualTo'];
const PATTERNS = [
  'includes',
  'notIncludes',
  'startsWith',
  'notStartsWith',
  'endsWith',
  'notEndsWith',
  'like',
  'notLike',
];
const CONTAINMENT = ['contains', 'containedBy', 'containsKey', 'containsAllKeys', 'containsAnyKeys'];

export const constant = (name: string) => name.replace(/(?<!^)[A-Z]/g, '_$&').toUpperCase();
export const numbersOf = (entity) => entity.fields.filter(({ kind }) => kind === 'int' || kind === 'bigint');
export const childrenOf = (list, row, at) => at(list.target).filter((child) => child[list.via] === row.id);
const relatedTo = (field, row, at) => at(field.relation.target).find(({ id }) => id === row[field.name]);

/** `at` gives an entity's rows at the height in question. */
export function randomFilter(random, entity, depth = 2) {
  const makers = [fieldTest, fieldTest, ...(depth > 0 ? [logic, toOne, toMany] : [])];
  const parts = random.some(
    1,
    depth === 2 ? 2 : 1,
    () => random.pick(makers)(random, entity, depth - 1) ?? fieldTest(random, entity),
  );
  const byKey = [...new Map(parts.map((part) => [part.key, part])).values()];
  return {
    input: Object.fromEntries(byKey.map(({ key, input }) => [key, input])),
    truth: (row, at) => all(byKey.map(({ truth }) => truth(row, at))),
  };
}

function fieldTest(random, entity) {
  // An address stands for its account, which accounts.test.ts covers.
  const field = random.pick(entity.fields.filter(({ name }) => name !== 'address'));
  const value = () => randomValue(random, entity, field);
  const key = () => (field.kind === 'json' ? random.pick(['a', 'b', 'c']) : (value()[0] ?? key()));
  const operators = [
    ...EQUALITY,
    ...(isScalar(field) ? RANGES : CONTAINMENT),
    ...(field.kind === 'string' ? PATTERNS : []),
  ];
  const plain = random.chance(10) ? 'isNull' : random.pick(operators);
  let operand = value();
  if (plain === 'isNull') operand = random.chance(50);
  else if (plain === 'in' || plain === 'notIn') operand = random.some(0, 3, value);
  else if (plain.startsWith('containsA')) operand = random.some(0, 2, key);
  else if (plain === 'containsKey') operand = key();
  else if (/like/i.test(plain)) operand = random.pick(['a%', '%a%', '_b', 'a\\_b', 'a_b', '%\\\\', 'é%']);
  else if (PATTERNS.includes(plain)) operand = random.pick(['a', 'b', '%', '_', '\\', 'é', '1', '']);
  // Indexed text is compared byte by byte, so its patterns know the case of ASCII only.
  const canFold = field.kind === 'string' && plain !== 'isNull' && !(field.indexed && PATTERNS.includes(plain));
  const operator = canFold && random.chance(40) ? `${plain}Insensitive` : plain;
  return {
    key: field.name,
    input: { [operator]: operand },
    truth: (row) => meets(field, row[field.name], operator, operand),
  };
}

function logic(random, entity, depth) {
  const key = random.pick(['and', 'or', 'or', 'not']);
  const parts = random.some(key === 'not' ? 1 : 0, key === 'not' ? 1 : 3, () => randomFilter(random, entity, depth));
  const truths = (row, at) => parts.map(({ truth }) => truth(row, at));
  if (key === 'not') return { key, input: parts[0].input, truth: (row, at) => negate(truths(row, at)[0]) };
  return {
    key,
    input: parts.map(({ input }) => input),
    truth: (row, at) => (key === 'and' ? all : any)(truths(row, at)),
  };
}

function toOne(random, entity, depth) {
  const field = random.pick(relationsOf(entity));
  const { name, target } = field.relation;
  if (field.nullable && random.chance(30)) {
    const input = random.chance(50);
    return { key: `${name}Exists`, input, truth: (row, at) => Boolean(relatedTo(field, row, at)) === input };
  }
  const { input, truth } = randomFilter(random, entityNamed(target), depth);
  const holds = (related, at) => related !== undefined && truth(related, at) === true;
  return { key: name, input, truth: (row, at) => holds(relatedTo(field, row, at), at) };
}

function toMany(random, entity, depth) {
  const list = random.pick(listsOf(entity));
  if (!list) return undefined;
  const test = random.pick(['some', 'every', 'none', 'aggregates', 'Exist']);
  if (test === 'Exist') {
    const input = random.chance(50);
    return { key: `${list.name}Exist`, input, truth: (row, at) => childrenOf(list, row, at).length > 0 === input };
  }
  const filter = randomFilter(random, entityNamed(list.target), depth);
  const those = (truth, row, at) => childrenOf(list, row, at).filter((child) => filter.truth(child, at) === truth);
  if (test === 'aggregates') {
    const { input, truth } = randomGroupTest(random, entityNamed(list.target), false);
    return {
      key: list.name,
      input: { aggregates: { filter: filter.input, ...input } },
      truth: (row, at) => truth(those(true, row, at)),
    };
  }
  return {
    key: list.name,
    input: { [test]: filter.input },
    truth: (row, at) => those(test !== 'every', row, at).length > 0 === (test === 'some'),
  };
}

export function randomGroupTest(random, entity, isHaving) {
  const name = random.pick(['count', 'sum', 'min', 'max', 'distinctCount']);
  const field = random.pick(numbersOf(entity));
  const operator = random.pick([...RANGES, 'equalTo', 'notEqualTo']);
  const isInt = name === 'count' || (field.kind === 'int' && (isHaving || name === 'min' || name === 'max'));
  const operand = (isInt ? Number : String)(random.pick([0, 1, 2, 10]));
  return {
    input:
      name === 'count' ? { count: { [operator]: operand } } : { [name]: { [field.name]: { [operator]: operand } } },
    truth: (rows) => meets(resultField(name, field), aggregate(name, field, rows), operator, operand),
  };
}

export function randomMeasure(random, entity) {
  const name = random.pick(['count', 'sum', 'min', 'max']);
  const field = random.pick(numbersOf(entity));
  return {
    name: name === 'count' ? 'COUNT' : constant(`${name}_${field.name}`),
    field: resultField(name, field),
    of: (rows) => aggregate(name, field, rows),
  };
}

function randomKey(random, entity) {
  const [list, relation] = [random.pick(listsOf(entity)), random.pick(relationsOf(entity))];
  if (list && random.chance(25)) {
    const { name, field, of } = randomMeasure(random, entityNamed(list.target));
    return { name: `${constant(list.name)}_${name}`, field, of: (row, at) => of(childrenOf(list, row, at)) };
  }
  if (random.chance(25)) {
    const field = random.pick(entityNamed(relation.relation.target).fields.filter(isScalar));
    const name = `${constant(relation.relation.target)}_BY_${constant(relation.name)}__${constant(field.name)}`;
    return { name, field, of: (row, at) => relatedTo(relation, row, at)?.[field.name] ?? null };
  }
  const field = random.pick(entity.fields.filter(isScalar));
  return { name: constant(field.name), field, of: (row) => row[field.name] };
}

export function randomOrder(random, entity) {
  const keys = random.some(0, 3, () => ({ ...randomKey(random, entity), descending: random.chance(50) }));
  const orderByNull = random.pick([undefined, 'NULLS_FIRST', 'NULLS_LAST']);
  const id = { field: entity.fields[0], of: (row) => row.id, descending: keys.at(-1)?.descending };
  const compare = ({ field, descending }, a, b) => {
    if (a !== null && b !== null) return compareValues(field, a, b) * (descending ? -1 : 1);
    return (
      (Number(a === null) - Number(b === null)) * ((orderByNull ? orderByNull === 'NULLS_FIRST' : descending) ? -1 : 1)
    );
  };
  return {
    input: { orderBy: keys.map(({ name, descending }) => `${name}_${descending ? 'DESC' : 'ASC'}`), orderByNull },
    placeOf: (row, at) => keys.map((key) => key.of(row, at)),
    sort: (rows, at) =>
      rows.toSorted(
        (a, b) => [...keys, id].map((key) => compare(key, key.of(a, at), key.of(b, at))).find(Boolean) ?? 0,
      ),
  };
}

/** The arguments of a list, and the rows that they choose from those given. */
export function randomList(random, entity) {
  const filter = random.chance(75) ? randomFilter(random, entity) : undefined;
  const order = randomOrder(random, entity);
  const distinct = random.chance(15) ? random.some(1, 2, () => random.pick(entity.fields.filter(isScalar))) : [];
  const isFirst = (row, index, rows) =>
    distinct.length === 0 ||
    index === rows.findIndex((other) => distinct.every(({ name }) => other[name] === row[name]));
  return {
    input: { filter: filter?.input, ...order.input, distinct: distinct.map(({ name }) => constant(name)) },
    choose: (rows, at) =>
      order
        .sort(
          rows.filter((row) => !filter || filter.truth(row, at) === true),
          at,
        )
        .filter(isFirst),
  };
}
