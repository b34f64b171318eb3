import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, onTestFinished } from 'vitest';
import { INSTALL_HOST, isHostInstalled, startNode } from '../../scripts/subquery/host.js';
import { buildProject } from '../../scripts/subquery/project.js';

/** `describe`, or where SubQuery is not installed a skip that says so. */
export function describeHosted(title, body) {
  if (!isHostInstalled()) console.warn(`Skipping "${title}": SubQuery is not installed. Run: ${INSTALL_HOST}`);
  describe.skipIf(!isHostInstalled())(title, body);
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'plaza-subquery-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const quiet = { info() {}, warn() {} };

/** Builds the root project for an endpoint, and runs @subql/node on it up to block `to`. */
export async function indexOnSubquery(endpoint, { databaseUrl, flags, ...options }) {
  const folder = scratchFolder();
  await buildProject({ output: folder, endpoints: [endpoint], logger: quiet, ...options });
  const node = await startNode({ folder, databaseUrl, flags });
  onTestFinished(node.stop);
  await node.finished;
}
