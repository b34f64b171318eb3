import pluralize from 'pluralize';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { START } from './plain/history.js';
import {
  childrenOf,
  constant,
  numbersOf,
  randomGroupTest,
  randomList,
  randomMeasure,
  randomOrder,
} from './plain/questions.js';
import { seeded } from './plain/random.js';
import { aggregate, compareValues } from './plain/values.js';
import { ENTITIES, addRandomBlock, entityNamed, isScalar, listsOf, randomHistory } from './plain/world.js';
import { idsOf, range } from './rows.js';
import { migratedDatabase, serve } from './serve.js';

const history = randomHistory(seeded(1), 12);
let url, api;
beforeAll(async () => {
  url = await migratedDatabase();
  await history.save(url);
  api = await serve(url);
});
afterAll(() => api.close());

const LIST = 'filter: $filter, orderBy: $orderBy, orderByNull: $orderByNull, distinct: $distinct';
const PAGING = 'first: $first, last: $last, offset: $offset, after: $after, before: $before';
const MOMENT = 'blockHeight: $blockHeight, timestamp: $timestamp';
const PAGE = 'totalCount nodes { id } edges { cursor } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';
const rootOf = (entity) => pluralize(entity.name.toLowerCase());

/** Declares the variables that a selection uses, under SubQuery's type names. */
function ask(entity, selection: string, variables) {
  const plural = pluralize(entity.name);
  const types = {
    ...{ first: 'Int', last: 'Int', offset: 'Int', after: 'Cursor', before: 'Cursor' },
    ...{ blockHeight: 'String', timestamp: 'String', orderByNull: 'NullOrder', filter: `${entity.name}Filter` },
    ...{ orderBy: `[${plural}OrderBy!]`, distinct: `[${entity.table}_distinct_enum]`, having: `${plural}HavingInput` },
  };
  const used = Object.entries(types).filter(([name]) => new RegExp(`\\$${name}\\b`).test(selection));
  return api.data(`query (${used.map(([name, type]) => `$${name}: ${type}`)}) { ${selection} }`, variables);
}

const page = async (entity, variables) =>
  (await ask(entity, `page: ${rootOf(entity)}(${LIST}, ${PAGING}, ${MOMENT}) { ${PAGE} }`, variables)).page;

function randomMoment(random) {
  const block = random.pick(history.blocks);
  const moment = random.pick([
    {},
    { blockHeight: String(block.block_number) },
    { timestamp: block.timestamp.toISOString() },
  ]);
  const atTime = history.blocks.findLast(({ timestamp }) => timestamp <= block.timestamp).block_number;
  const height = moment.timestamp ? atTime : Number(moment.blockHeight ?? history.height);
  return { moment, at: (entity) => history.rows(entity, height) };
}

/** Runs a check for many seeds. The check returns how many rows it compared, so empty answers prove nothing. */
async function forSeeds(count: number, check) {
  let compared = 0;
  for (const seed of range(count)) {
    compared += await check(seeded(seed + 100)).catch((error) => {
      error.message = `Seed ${seed}: ${error.message}`;
      throw error;
    });
  }
  expect(compared).toBeGreaterThan(count / 2);
}

async function walk(entity, variables, size: number, backwards: boolean, betweenPages = async () => {}) {
  const pages = [];
  for (let cursor, more = true; more; await betweenPages()) {
    const found = await page(entity, {
      ...variables,
      ...(backwards ? { last: size, before: cursor } : { first: size, after: cursor }),
    });
    const { startCursor, endCursor, hasNextPage, hasPreviousPage } = found.pageInfo;
    [cursor, more] = backwards ? [startCursor, hasPreviousPage] : [endCursor, hasNextPage];
    expect(pages.push(idsOf(found))).toBeLessThan(50);
  }
  return (backwards ? pages.reverse() : pages).flat();
}

test('a random list, and a random window of it, hold the rows that the plain model chooses', () =>
  forSeeds(160, async (random) => {
    const entity = random.pick(ENTITIES);
    const [{ input, choose }, { moment, at }] = [randomList(random, entity), randomMoment(random)];
    const ids = choose(at(entity.name), at).map(({ id }) => id);
    const whole = await page(entity, { ...input, ...moment });
    expect(idsOf(whole), JSON.stringify(input)).toEqual(ids);
    if (ids.length < 2) return ids.length;

    const [low, high] = [random.below(ids.length), random.below(ids.length)].sort((a, b) => a - b);
    const [after, before] = [random.chance(60) ? low : -1, random.chance(60) && high > low ? high : ids.length];
    const size = 1 + random.below(4);
    const paging = random.chance(50) ? { last: size } : { first: size, offset: random.below(3) };
    const start = paging.last ? Math.max(after + 1, before - size) : Math.min(after + 1 + paging.offset, before);
    const end = Math.min(start + size, before);
    const cursors = { after: whole.edges[after]?.cursor, before: whole.edges[before]?.cursor };
    expect(await page(entity, { ...input, ...moment, ...paging, ...cursors })).toMatchObject({
      totalCount: ids.length,
      nodes: ids.slice(start, end).map((id) => ({ id })),
      pageInfo: { hasPreviousPage: start > 0, hasNextPage: end < ids.length },
    });
    return ids.length;
  }));

test('pages in either direction skip and repeat nothing, with ties and nulls', () =>
  forSeeds(30, async (random) => {
    const entity = random.pick(ENTITIES);
    const [{ input, sort }, { moment, at }] = [randomOrder(random, entity), randomMoment(random)];
    const ids = sort(at(entity.name), at).map(({ id }) => id);
    expect(await walk(entity, { ...input, ...moment }, 2 + random.below(3), random.chance(50))).toEqual(ids);
    return ids.length;
  }));

test('a nested list inherits the height, and is filtered, ordered and limited for each parent', () =>
  forSeeds(50, async (random) => {
    const parent = random.pick(ENTITIES.filter((entity) => listsOf(entity).length > 0));
    const list = random.pick(listsOf(parent));
    const entity = entityNamed(list.target);
    const [{ input, choose }, { moment, at }] = [randomList(random, entity), randomMoment(random)];
    const end = random.pick(['first', 'last']);
    const children = `list: ${list.name}(${LIST}, ${end}: 2) { totalCount aggregates { count } nodes { id } }`;
    const { found } = await ask(entity, `found: ${rootOf(parent)}(${MOMENT}) { nodes { id ${children} } }`, {
      ...input,
      ...moment,
    });
    const expected = at(parent.name).map((row) => {
      const rows = choose(childrenOf(list, row, at), at).map(({ id }) => ({ id }));
      const nodes = end === 'first' ? rows.slice(0, 2) : rows.slice(-2);
      return [row.id, { totalCount: rows.length, aggregates: { count: rows.length }, nodes }];
    });
    expect(Object.fromEntries(found.nodes.map(({ id, list }) => [id, list]))).toEqual(Object.fromEntries(expected));
    return found.nodes.flatMap(({ list }) => list.nodes).length;
  }));

const FUNCTIONS = [
  'sum',
  'min',
  'max',
  'distinctCount',
  'average',
  'stddevSample',
  'stddevPopulation',
  'varianceSample',
  'variancePopulation',
];
const near = (number: number) =>
  expect.toSatisfy((text) => typeof text === 'string' && Math.abs(text - number) <= Math.abs(number) * 1e-10);

test('aggregates and groups equal those of the plain model', () =>
  forSeeds(70, async (random) => {
    const entity = random.pick(ENTITIES.filter((candidate) => numbersOf(candidate).length > 0));
    const [{ input, choose }, { moment, at }] = [randomList(random, entity), randomMoment(random)];
    const field = random.pick(numbersOf(entity));
    const by = random.some(0, 2, () => random.pick(entity.fields.filter(isScalar)));
    const tests = random.some(0, 2, () => randomGroupTest(random, entity, true));
    const [joiner, measure] = [random.pick(['AND', 'OR']), randomMeasure(random, entity)];
    const [direction, first, offset] = [random.pick([1, -1]), 1 + random.below(6), random.pick([0, 0, 1])];
    const measures = `count ${FUNCTIONS.map((name) => `${name} { ${field.name} }`)}`;
    const { found } = await ask(
      entity,
      `found: ${rootOf(entity)}(${LIST}, ${MOMENT}, first: 1) { aggregates { ${measures} }
        groupedAggregates(groupBy: [${by.map(({ name }) => constant(name))}], having: $having, first: ${first},
          offset: ${offset}, orderBy: ${measure.name}_${direction > 0 ? 'ASC' : 'DESC'}) { keys ${measures} } }`,
      { ...input, ...moment, having: tests.length > 0 ? { [joiner]: tests.map((test) => test.input) } : null },
    );

    const summary = (rows) => ({
      count: rows.length,
      ...Object.fromEntries(
        FUNCTIONS.map((name, index) => {
          const value = aggregate(name, field, rows);
          return [name, { [field.name]: index > 3 && value !== null ? near(value) : value }];
        }),
      ),
    });
    const rows = choose(at(entity.name), at);
    const keysOf = (row) => by.map(({ name }) => (row[name] === null ? null : String(row[name])));
    const names = by.length === 0 ? ['[]'] : [...new Set(rows.map((row) => JSON.stringify(keysOf(row))))];
    const nullsLast = (of, a, b, sign = 1) =>
      a === null || b === null ? (a === null) - (b === null) : sign * compareValues(of, a, b);
    const byKey = (key, a, b) =>
      nullsLast(key.kind === 'enum' ? { kind: 'string' } : key, a[0][key.name], b[0][key.name]);
    const groups = names
      .map((name) => rows.filter((row) => JSON.stringify(keysOf(row)) === name))
      .filter((group) => tests.length === 0 || tests[joiner === 'AND' ? 'every' : 'some'](({ truth }) => truth(group)))
      .sort(
        (a, b) =>
          nullsLast(measure.field, measure.of(a), measure.of(b), direction) ||
          by.map((key) => byKey(key, a, b)).find(Boolean),
      )
      .slice(offset, offset + first);
    expect(found).toEqual({
      aggregates: summary(rows),
      groupedAggregates: groups.map((group) => ({ keys: keysOf(group[0]), ...summary(group) })),
    });
    return groups.length;
  }));

test('with commits between pages, a fixed height pages exactly, and the present keeps each row that stays put', () =>
  forSeeds(6, async (random) => {
    const entity = entityNamed('Vote');
    const { input, sort, placeOf } = randomOrder(random, entity);
    const since = history.height;
    const at = (height) => (name) => history.rows(name, height);
    const commit = async () => {
      addRandomBlock(random, history, 6);
      await history.save(url);
    };
    const fixed = random.chance(50) ? START + random.below(since - START + 1) : undefined;
    const found = await walk(entity, { ...input, blockHeight: fixed?.toString() }, 7, random.chance(50), commit);
    const placeAt = (id, height) =>
      JSON.stringify(
        history
          .rows('Vote', height)
          .filter((row) => row.id === id)
          .map((row) => placeOf(row, at(height))),
      );
    const staysPut = (id) =>
      range(history.height - since + 1).every((step) => placeAt(id, since + step) === placeAt(id, since));
    const expected = sort(history.rows('Vote', fixed ?? since), at(fixed ?? since)).map(({ id }) => id);
    const counts = (id) => fixed !== undefined || staysPut(id);
    expect(found.filter(counts)).toEqual(expected.filter(counts));
    return expected.filter(counts).length;
  }));
