import type { Logger, LogLevel } from '../report/logger.js';

export const DEMO_NOTICE = 'This is the demo chain: its data is simulated';
export const REAL_CHAIN_COMMAND = 'npm start -- --endpoint wss://rpc.kreivo.bloque.sh';
export const SAMPLE_QUERY =
  '{ activities(first: 3, orderBy: ID_DESC) { totalCount nodes { blockNumber pallet name } } }';

/** The rate is taken over the recent past, since empty and busy stretches of a chain differ a thousandfold. */
const RATE_WINDOW_MS = 30_000;

export interface Progress {
  height: number;
  target: number;
}

export interface TimedProgress extends Progress {
  blocksPerSecond?: number;
  secondsLeft?: number;
}

/** All that a run shows: as text on a terminal, as JSON lines elsewhere. */
export interface Output {
  logger: Logger;
  demo: () => void;
  serving: (url: string) => void;
  progress: (progress: Progress) => void;
  /** Shows the last progress, and leaves the cursor on a fresh line. */
  close: () => void;
}

const ignore = (): void => undefined;

/** Shows nothing but the log. */
export function logOutput(logger: Logger): Output {
  return { logger, demo: () => logger.info(DEMO_NOTICE), serving: ignore, progress: ignore, close: ignore };
}

/** Progress and the API's address count as info. */
export function outputAtLevel(output: Output, level?: LogLevel): Output {
  const logger = loggerAtLevel(output.logger, level);
  return level === 'warn' ? logOutput(logger) : { ...output, logger };
}

/** Each method is called on its logger, since a program's own may need its `this`. */
export function loggerAtLevel(logger: Logger, level: LogLevel = 'info'): Logger {
  const info: Logger['info'] = (message, fields) => logger.info(message, fields);
  const warn: Logger['warn'] = (message, fields) => logger.warn(message, fields);
  switch (level) {
    case 'debug':
      return { debug: logger.debug?.bind(logger) ?? info, info, warn };
    case 'info':
      return { info, warn };
    case 'warn':
      return { info: ignore, warn };
  }
}

export function progressTimer(now: () => number = () => performance.now()): (progress: Progress) => TimedProgress {
  const samples: { at: number; height: number }[] = [];
  return ({ height, target }) => {
    const at = now();
    while (samples[1] && at - samples[1].at >= RATE_WINDOW_MS) samples.shift();
    const [oldest] = samples;
    samples.push({ at, height });
    if (!oldest || at === oldest.at || height <= oldest.height) return { height, target };
    const rate = ((height - oldest.height) * 1000) / (at - oldest.at);
    const blocksPerSecond = Number(rate.toFixed(rate < 10 ? 1 : 0));
    const secondsLeft = Math.ceil(Math.max(0, target - height) / rate);
    return { height, target, blocksPerSecond, secondsLeft };
  };
}
