// TypeORM's index would load a third more, on every first start.
import { DataSource } from 'typeorm/data-source/DataSource.js';
import { migrations } from '../../migrations/index.js';
import { loadModel } from '../model/parse.js';
import { INTERNAL_SCHEMA } from '../model/tables.js';
import { entitySchemas } from './entity-schemas.js';

export function dataSource(url: string): DataSource {
  return new DataSource({
    type: 'postgres',
    url,
    schema: INTERNAL_SCHEMA,
    entities: entitySchemas(loadModel()),
    migrations,
    installExtensions: false,
    // The default logger prints a failed migration itself, beside our own message.
    logger: 'debug',
  });
}
