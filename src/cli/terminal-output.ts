import { type LogFields, NODE_BACK, NODE_LOST } from '../report/logger.js';
import { type Output, REAL_CHAIN_COMMAND, SAMPLE_QUERY } from '../app/output.js';
import { progressLine, progressMeter } from '../app/progress.js';
import { safeLine } from '../app/safe-text.js';

const ERASE_LINE = '\r\x1b[K';

/** Messages scroll by above one progress line, which is redrawn in place. */
export function terminalOutput(terminal: { write(text: string): unknown; columns?: number }): Output {
  const measure = progressMeter();
  let position = '';
  let status = '';

  function show(...lines: string[]): void {
    // A line that wrapped could not be erased.
    const fitted = status.slice(0, (terminal.columns || 80) - 1);
    terminal.write(ERASE_LINE + lines.map((line) => `${safeLine(line)}\n`).join('') + fitted);
  }

  return {
    logger: {
      info(message, fields) {
        if (message === NODE_BACK) status = position;
        show(sentence(message, fields));
      },
      warn(message, fields) {
        if (message === NODE_LOST) status = position && `${position.replace(/ ·.*/, '')} · waiting for the node`;
        show(`Warning: ${sentence(message, fields)}`);
      },
    },
    demo: () => show('This is the demo chain: its data is simulated. For a real one:', `  ${REAL_CHAIN_COMMAND}`, ''),
    serving: (url) =>
      show(
        '',
        `The explorer is at ${new URL('/', url).href}`,
        `GraphQL is at ${url}. Try:`,
        `  curl ${url} -H 'content-type: application/json' -d '${JSON.stringify({ query: SAMPLE_QUERY })}'`,
        '',
      ),
    progress(reached) {
      status = position = progressLine(measure(reached));
      show();
    },
    close() {
      if (status) terminal.write('\n');
      status = position = '';
    },
  };
}

function sentence(message: string, fields: LogFields = {}): string {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return given.length === 0 ? message : `${message} (${given.map(([key, value]) => `${key}: ${value}`).join(', ')})`;
}
