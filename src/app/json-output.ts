import type { LogFields } from '../report/logger.js';
import { type Output, REAL_CHAIN_COMMAND, SAMPLE_QUERY } from './output.js';
import { type Progress, progressMeter } from './progress.js';
import { escapeControls, hideCredentials } from './safe-text.js';

const PROGRESS_EVERY_MS = 5000;

export function jsonOutput(stream: { write(text: string): unknown }): Output {
  const measure = progressMeter();
  let unreported: Progress | undefined;
  let pause: NodeJS.Timeout | undefined;
  let hasCaughtUp = false;

  function log(level: string, message: string, fields?: LogFields): void {
    const own = { time: new Date().toISOString(), level, message };
    // Spread twice: these keys come first, and no field replaces them.
    const line = JSON.stringify({ ...own, ...fields, ...own }, (_, value: unknown) =>
      typeof value === 'string' ? hideCredentials(value) : value,
    );
    stream.write(`${escapeControls(line)}\n`);
  }

  function reportProgress(): void {
    clearTimeout(pause);
    pause = unreported && setTimeout(reportProgress, PROGRESS_EVERY_MS).unref();
    if (unreported) log('info', 'Progress', { ...unreported });
    unreported = undefined;
  }

  return {
    logger: {
      info: (message, fields) => log('info', message, fields),
      warn: (message, fields) => log('warn', message, fields),
    },
    demo: () => log('info', 'This is the demo chain: its data is simulated', { forRealChain: REAL_CHAIN_COMMAND }),
    serving: (url) => log('info', 'Serving GraphQL', { url, explorer: new URL('/', url).href, query: SAMPLE_QUERY }),
    progress(position) {
      unreported = measure(position);
      const catchesUp = !hasCaughtUp && position.height >= position.target;
      hasCaughtUp ||= catchesUp;
      if (!pause || catchesUp) reportProgress();
    },
    close: reportProgress,
  };
}
