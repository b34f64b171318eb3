import { Gauge } from 'prom-client';
import type { Registry } from 'prom-client';
import { WARNING_CODES } from '../../model/warnings.js';
import type { IndexPosition, Reading } from './index-gauge.js';
import { lagOf, PROBLEM_CODES } from './problems.js';
import type { Problem } from './problems.js';

const POSITION_GAUGES: [name: string, help: string, read: (position: IndexPosition) => number | boolean | null][] = [
  ['indexed_height', 'The last indexed block.', ({ height }) => height],
  ['finalized_height', 'The last indexed block that is final.', ({ finalizedHeight }) => finalizedHeight],
  ['target_height', 'The head that the indexer last saw.', ({ targetHeight }) => targetHeight],
  ['lag_blocks', 'Blocks between the index and that head.', lagOf],
  ['progress_age_seconds', 'Time since the indexed height moved.', (position) => position.secondsSinceProgress],
  ['node_seen_age_seconds', 'Time since the indexer had a head.', (position) => position.secondsSinceNodeSeen],
  ['indexer_running', 'Whether any indexer holds the database.', ({ isIndexerRunning }) => isIndexerRunning],
  ['replica_lag_seconds', 'How far this replica is behind its primary.', ({ replicaLagSeconds }) => replicaLagSeconds],
];

/** Returns the function that sets them. A value that is not known is left out, since 0 would read as "no lag". */
export function indexMetrics(registry: Registry): (reading: Reading | undefined, problems: Problem[]) => void {
  const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
    new Gauge({ name: `plaza_${name}`, help, labelNames, registers: [registry] });
  const ready = gauge('ready', 'Whether /ready answers 200.');
  const problem = gauge('problem', 'Whether each reason not to be ready holds.', ['code']);
  const warning = gauge('warning', 'Whether each reason to doubt the index holds.', ['code']);
  const positions = POSITION_GAUGES.map(([name, help, read]) => [gauge(name, help), read] as const);

  return (reading, problems) => {
    ready.set(Number(problems.length === 0));
    for (const code of PROBLEM_CODES) problem.set({ code }, Number(problems.some((found) => found.code === code)));
    const warnings = typeof reading === 'object' ? reading.warnings : null;
    for (const code of WARNING_CODES) {
      if (warnings === null) warning.remove({ code });
      else warning.set({ code }, Number(warnings.some((found) => found.code === code)));
    }
    for (const [metric, read] of positions) {
      const value = typeof reading === 'object' ? read(reading) : null;
      if (value === null) metric.remove({});
      else metric.set(Number(value));
    }
  };
}
