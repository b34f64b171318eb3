import type { MigrationInterface } from 'typeorm';
import { Initial1797865200000 } from './1797865200000-initial.js';
import { SearchAndViews1797865200001 } from './1797865200001-search-and-views.js';
import { Forks1797876000000 } from './1797876000000-forks.js';
import { KeptBlocks1797876000001 } from './1797876000001-kept-blocks.js';
import { LibraryMappings1797876000002 } from './1797876000002-library-mappings.js';
import { RelayClock1798135275110 } from './1798135275110-relay-clock.js';
import { BlockParts1798156198762 } from './1798156198762-block-parts.js';
import { GoneRows1798157400000 } from './1798157400000-gone-rows.js';

/** Oldest first. A released migration is never changed. */
export const migrations: (new () => MigrationInterface)[] = [
  Initial1797865200000,
  SearchAndViews1797865200001,
  Forks1797876000000,
  KeptBlocks1797876000001,
  LibraryMappings1797876000002,
  RelayClock1798135275110,
  BlockParts1798156198762,
  GoneRows1798157400000,
];
