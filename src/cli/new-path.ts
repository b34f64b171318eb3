import { lstatSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { messageOf, UserError } from '../report/errors.js';

/** Refuses a path that holds anything. An empty folder may be used for a folder. */
export function checkFree(path: string, kind: 'file' | 'folder'): void {
  try {
    const found = lstatSync(path, { throwIfNoEntry: false });
    if (!found || (kind === 'folder' && found.isDirectory() && readdirSync(path).length === 0)) return;
  } catch (error) {
    throw cannotWrite(path, error);
  }
  throw new UserError(
    `${path} already exists, and Plaza does not replace it.\nName another ${kind} with --output, or move that one away.`,
  );
}

/** Has `write` fill a draft beside `path`, which takes the name only when whole. A failure leaves nothing. */
export async function writeNew<T>(
  path: string,
  kind: 'file' | 'folder',
  write: (draft: string) => Promise<T>,
): Promise<T> {
  const target = resolve(path);
  let drafts: string | undefined;
  try {
    checkFree(path, kind);
    mkdirSync(dirname(target), { recursive: true });
    drafts = mkdtempSync(`${target}.partial-`);
    const draft = join(drafts, basename(target));
    if (kind === 'folder') mkdirSync(draft);
    const result = await write(draft);
    checkFree(path, kind);
    renameSync(draft, target);
    return result;
  } catch (error) {
    throw error instanceof Error && 'syscall' in error ? cannotWrite(path, error) : error;
  } finally {
    if (drafts) rmSync(drafts, { recursive: true, force: true });
  }
}

function cannotWrite(path: string, error: unknown): UserError {
  return new UserError(
    `Cannot write ${path}: ${messageOf(error)}.\nGive --output a place that this user can write to, with free space.`,
  );
}
