import type { LogFields, LogLevel } from '../report/logger.js';
import {
  DEMO_NOTICE,
  type Output,
  progressTimer,
  REAL_CHAIN_COMMAND,
  SAMPLE_QUERY,
  type TimedProgress,
} from './output.js';
import { escapeControls, hideCredentials } from './safe-text.js';

const PROGRESS_EVERY_MS = 5000;

export function jsonOutput(stream: { write(text: string): unknown }): Output {
  const timed = progressTimer();
  let unreported: TimedProgress | undefined;
  let pause: NodeJS.Timeout | undefined;
  let hasCaughtUp = false;

  function log(level: LogLevel, message: string, fields?: LogFields): void {
    const own = { time: new Date().toISOString(), level, message };
    // Spread twice: these keys come first, and no field replaces them.
    const line = JSON.stringify({ ...own, ...fields, ...own }, (_, value: unknown) =>
      typeof value === 'string' ? hideCredentials(value) : value,
    );
    stream.write(`${escapeControls(line)}\n`);
  }

  function reportProgress(): void {
    clearTimeout(pause);
    pause = undefined;
    if (!unreported) return;
    log('info', 'Progress', { ...unreported });
    unreported = undefined;
    pause = setTimeout(reportProgress, PROGRESS_EVERY_MS).unref();
  }

  return {
    logger: {
      debug: (message, fields) => log('debug', message, fields),
      info: (message, fields) => log('info', message, fields),
      warn: (message, fields) => log('warn', message, fields),
    },
    demo: () => log('info', DEMO_NOTICE, { forRealChain: REAL_CHAIN_COMMAND }),
    serving: (url) => log('info', 'Serving GraphQL', { url, explorer: new URL('/', url).href, query: SAMPLE_QUERY }),
    progress(progress) {
      unreported = timed(progress);
      const catchesUp = !hasCaughtUp && progress.height >= progress.target;
      hasCaughtUp ||= catchesUp;
      if (!pause || catchesUp) reportProgress();
    },
    close: reportProgress,
  };
}
