import { printSchema, validateSchema } from 'graphql';
import { expect, test } from 'vitest';
import { buildApiSchema } from '../../src/api/schema/build.js';
import { searchFields } from '../../src/api/schema/search.js';
import { versionFields } from '../../src/api/schema/versions.js';
import { parseModel } from '../../src/model/parse.js';

test('another model gives its own API, with no name used twice', () => {
  const schema = buildApiSchema(
    parseModel(`
      type Series @entity { id: ID!, episodes: Int!, sequel: Series }
      type Episode @entity { id: ID!, series: Series!, rating: Float }`),
    // The other extensions are written for Plaza's own entities.
    [searchFields, versionFields],
  );
  expect(validateSchema(schema)).toEqual([]);
  const sdl = printSchema(schema);
  const fields = (type: string) => Object.keys(schema.getType(type).getFields());
  expect(fields('Query')).toEqual([
    '_metadata',
    'series',
    'serieses',
    'episode',
    'episodes',
    'seriesVersions',
    'episodeVersions',
  ]);
  expect(fields('Series')).toEqual(['id', 'episodes', 'sequelId', 'sequel', 'seriesBySequelId', 'episodesBySeriesId']);
  expect(sdl).toContain('rating: Float\n');
});
