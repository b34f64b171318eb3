import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../report/errors.js';
import { isOutage } from '../store/connection.js';
import { Handover, openWriter, type Writer } from '../store/writer.js';
import { BranchGone, follow, type IndexerOptions } from './follow.js';

export type { Progress } from './batcher.js';

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 5000;
const FAILURES_PER_WARNING = 12;

/**
 * Indexes until `plan.to` is final, or until an abort, with every whole block committed.
 * Whatever interrupts it, it starts again from the checkpoint, just as a new process would.
 */
export async function runIndexer(options: IndexerOptions): Promise<void> {
  const { databaseUrl, logger, signal } = options;
  let failures = 0;
  while (!signal.aborted) {
    try {
      const writer = await openWriter(databaseUrl, options);
      if (failures > 0) logger.info('The database is back');
      failures = 0;
      return await hold(writer, options);
    } catch (error) {
      // Stopping breaks off whatever was being read.
      if (signal.aborted) return;
      if (isOutage(error)) {
        const reason = messageOf(rootCause(error));
        if (failures % FAILURES_PER_WARNING === 0) logger.warn('The database failed; trying again', { reason });
        failures++;
      } else if (error instanceof Handover) {
        logger.info('Pausing while a reindex switches over');
      } else if (!(error instanceof BranchGone)) {
        throw error;
      }
    }
    const waitMs = Math.min(FIRST_RETRY_MS * 1.5 ** failures, LONGEST_RETRY_MS);
    await sleep(waitMs, undefined, { signal }).catch(() => undefined);
  }
}

async function hold(writer: Writer, options: IndexerOptions): Promise<void> {
  const ending = new AbortController();
  const signal = AbortSignal.any([options.signal, ending.signal]);
  try {
    // A race, because following may be waiting for a node that is away.
    await Promise.race([writer.interrupted, follow(writer, { ...options, signal })]);
  } finally {
    ending.abort();
    await writer.close();
  }
}

function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause ? rootCause(error.cause) : error;
}
