// All that the package exports. Each name is a promise to its users: see docs/library.md.
export type { Logger, LogLevel } from '../report/logger.js';
export { mountApi } from './api.js';
export type { ApiOptions, MountedApi } from './api.js';
export { startIndexer } from './indexer.js';
export type { Indexer, IndexerOptions } from './indexer.js';
export { onEvent } from './mapping.js';
export type { Mapping, MappingBlock, MappingStore } from './mapping.js';
