import {
  DEMO_NOTICE,
  type Output,
  progressTimer,
  REAL_CHAIN_COMMAND,
  SAMPLE_QUERY,
  type TimedProgress,
} from '../app/output.js';
import { safeLine } from '../app/safe-text.js';
import { type LogFields, NODE_BACK, NODE_LOST } from '../report/logger.js';
import { duration, grouped } from './print.js';

const ERASE_LINE = '\r\x1b[K';

/** Messages scroll by above one progress line, which is redrawn in place. */
export function terminalOutput(terminal: { write(text: string): unknown; columns?: number }): Output {
  const timed = progressTimer();
  let lastProgress = '';
  /** The bottom line: the last progress, unless the node is down. */
  let status = '';

  function show(...lines: string[]): void {
    // A line that wrapped could not be erased.
    const fitted = status.slice(0, (terminal.columns || 80) - 1);
    const text = lines.map((line) => `${safeLine(line)}\n`).join('');
    terminal.write(ERASE_LINE + text + fitted);
  }

  return {
    logger: {
      debug: (message, fields) => show(`Debug: ${sentence(message, fields)}`),
      info(message, fields) {
        if (message === NODE_BACK) status = lastProgress;
        show(sentence(message, fields));
      },
      warn(message, fields) {
        if (message === NODE_LOST && lastProgress) {
          const [heights] = lastProgress.split(' · ');
          status = `${heights} · waiting for the node`;
        }
        show(`Warning: ${sentence(message, fields)}`);
      },
    },
    demo: () => show(`${DEMO_NOTICE}. For a real one:`, `  ${REAL_CHAIN_COMMAND}`, ''),
    serving: (url) =>
      show(
        '',
        `The explorer is at ${new URL('/', url).href}`,
        `GraphQL is at ${url}. Try:`,
        `  curl ${url} -H 'content-type: application/json' -d '${JSON.stringify({ query: SAMPLE_QUERY })}'`,
        '',
      ),
    progress(progress) {
      lastProgress = progressLine(timed(progress));
      status = lastProgress;
      show();
    },
    close() {
      if (status) terminal.write('\n');
      status = '';
      lastProgress = '';
    },
  };
}

export function progressLine({ height, target, blocksPerSecond, secondsLeft }: TimedProgress): string {
  if (height >= target) return `Block ${grouped(height)} · up to date`;
  const heights = `Block ${grouped(Math.max(0, height))} of ${grouped(target)}`;
  if (blocksPerSecond === undefined || secondsLeft === undefined) return heights;
  return `${heights} · ${grouped(blocksPerSecond)} blocks/s · ${duration(secondsLeft)} left`;
}

function sentence(message: string, fields: LogFields = {}): string {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  const details = given.map(([key, value]) => `${key}: ${value}`).join(', ');
  return details ? `${message} (${details})` : message;
}
