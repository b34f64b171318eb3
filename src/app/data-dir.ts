import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../report/errors.js';
import { hasEmbeddedDatabase } from '../store/embedded.js';
import { chainLabel } from './project-template.js';

const ROOT = '.plaza';

/** A chain's own folder. The hash identifies it; the name, on which nodes may differ, is there for people. */
export function defaultDataDir({ name, genesisHash }: { name: string; genesisHash: string }): string {
  const suffix = `-${genesisHash.replace(/^0x|[^0-9a-f]/g, '').slice(0, 16)}`;
  return indexedDataDirs().find((dir) => dir.endsWith(suffix)) ?? join(ROOT, chainLabel(name) + suffix);
}

export const isIndexedHere = (genesisHash: string): boolean =>
  hasEmbeddedDatabase(defaultDataDir({ name: '', genesisHash }));

/** The index to read when nothing names a chain or a database. */
export function onlyDataDir(): string {
  const dirs = indexedDataDirs();
  const [only] = dirs;
  if (!only) throw noIndex(ROOT);
  if (dirs.length === 1) return only;
  throw new UserError(
    `Several chains are indexed here: ${dirs.join(', ')}.\nChoose one with --data-dir, or give its --endpoint.`,
  );
}

export function noIndex(dataDir: string): UserError {
  const inside = indexedDataDirs(dataDir);
  if (inside.length > 0)
    return new UserError(
      `There is no index in ${dataDir} itself.\nGive one of these as --data-dir: ${inside.join(', ')}.`,
    );
  return new UserError(
    `There is no index in ${dataDir}.\n` +
      'Make one with "plaza index" or "plaza start", or name one with --data-dir or --database-url.',
  );
}

function indexedDataDirs(root = ROOT): string[] {
  if (!existsSync(root) || !statSync(root).isDirectory()) return [];
  const dirs = readdirSync(root).map((name) => join(root, name));
  return dirs.filter(hasEmbeddedDatabase).sort();
}
