import type { MigrationInterface } from 'typeorm';
import { Initial1797865200000 } from './1797865200000-initial.js';

/** Oldest first. A released migration is never changed. */
export const migrations: (new () => MigrationInterface)[] = [Initial1797865200000];
