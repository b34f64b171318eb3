import type { Logger } from '../report/logger.js';
import type { Runtime } from './entities.js';
import { type CheckpointRow, CURRENT_SCHEMA } from './tables.js';

export const WARNING_CODES = ['REINDEX_NEEDED', 'UNCHECKED_RUNTIME', 'UNMAPPED_EVENTS'] as const;

/** A reason to doubt the index. The log, `plaza status`, `_metadata` and the metrics all tell the same ones. */
export interface Warning {
  code: (typeof WARNING_CODES)[number];
  message: string;
}

export type ReindexFlags = Pick<CheckpointRow, 'reindex_reason' | 'rescan_from'>;
export type RuntimeSupport = Pick<Runtime, 'specName' | 'specVersion' | 'newestChecked' | 'unmappedEvents'>;

/** Selects the RuntimeSupport of the last indexed block. */
export const CURRENT_RUNTIME = `
  SELECT spec_name AS "specName", spec_version AS "specVersion", newest_checked AS "newestChecked",
    unmapped_events AS "unmappedEvents"
  FROM ${CURRENT_SCHEMA}.runtimes WHERE last_block IS NULL`;

export function indexWarnings(checkpoint: ReindexFlags, runtime: RuntimeSupport | undefined): Warning[] {
  return [...reindexWarnings(checkpoint), ...runtimeWarnings(runtime)];
}

export function reindexWarnings(checkpoint: ReindexFlags): Warning[] {
  const { reindex_reason: reason, rescan_from: rescanFrom } = checkpoint;
  if (!reason) return [];
  const remedy =
    rescanFrom === null ? 'Run "plaza reindex".' : 'Run "plaza reindex --endpoint URL", with an archive node.';
  return [{ code: 'REINDEX_NEEDED', message: `This database needs a reindex. ${reason} ${remedy}` }];
}

export function runtimeWarnings(runtime: RuntimeSupport | undefined): Warning[] {
  if (!runtime) return [];
  const { specName, specVersion, newestChecked, unmappedEvents } = runtime;
  const warnings: Warning[] = [];
  if (newestChecked && (specVersion ?? Infinity) > newestChecked) {
    warnings.push({
      code: 'UNCHECKED_RUNTIME',
      message:
        `The runtime ${specName} ${specVersion ?? ''} is newer than any that Plaza was checked on (${newestChecked}), ` +
        'so its rules may differ. Run "plaza verify", and look for a newer Plaza.',
    });
  }
  if (unmappedEvents.length > 0) {
    warnings.push({
      code: 'UNMAPPED_EVENTS',
      message:
        `The runtime has events that Plaza has no rule for: ${unmappedEvents.join(', ')}. ` +
        'What they change may be missing. Run "plaza verify", and look for a newer Plaza.',
    });
  }
  return warnings;
}

export function logWarnings(logger: Logger, warnings: Warning[]): void {
  for (const { code, message } of warnings) logger.warn(message, { code });
}
