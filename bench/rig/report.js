import os from 'node:os';

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

export const figure = (value) =>
  value.toLocaleString('en', value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

/** The median, then the least and the most. */
export function spread(values, unit = '') {
  const range = values.length > 1 ? ` (${figure(Math.min(...values))} to ${figure(Math.max(...values))})` : '';
  return `${figure(median(values))}${unit && ` ${unit}`}${range}`;
}

export const each = (runs, key) => runs.map((run) => run[key]);
/** Run by run, since the two of a pair ran next to each other. */
export const ratios = (above, below, key) => above.map((run, index) => run[key] / below[index][key]);

export const atLeast = (least) => ({ words: `${least} or more`, holds: (value) => value >= least });
export const atMost = (most) => ({ words: `${most} or less`, holds: (value) => value <= most });
export const under = (bound) => ({ words: `under ${bound}`, holds: (value) => value < bound });

export function describeMachine() {
  const cpus = `${os.availableParallelism()} cores of ${os.cpus()[0]?.model.trim()}`;
  const memory = `${figure(os.totalmem() / 2 ** 30)} GB`;
  return `${cpus}, ${memory}, Linux ${os.release()}, Node ${process.versions.node}, load ${figure(os.loadavg()[0])}`;
}

/** Prints each line of the table when it is known, and keeps it for the end. */
export class Table {
  lines = [];

  /** The targets are for the whole chains. On a part of one, start-up would decide them. */
  constructor(hasTargets) {
    this.hasTargets = hasTargets;
  }

  /** `judged` are the values whose median the target is about. */
  add({ work, plaza, beside = '', judged, unit = 'times', target }) {
    const verdict =
      target && this.hasTargets ? `${target.words}: ${target.holds(median(judged)) ? 'met' : 'MISSED'}` : '';
    const line = `| ${[work, plaza, beside, spread(judged, unit), verdict].join(' | ')} |`;
    this.lines.push(line);
    console.log(line);
  }

  toString() {
    return ['| Work | Plaza | Beside it | Result | Target |', `|${' --- |'.repeat(5)}`, ...this.lines].join('\n');
  }
}
