import { parseArgs } from 'node:util';

export const ROW_NAMES = ['dense', 'sparse', 'latency', 'api', 'subquery', 'ten-sparse', 'ten-dense', 'subscribers'];

const USAGE = `Usage: npm run bench -- [rows] [options]

Rows: ${ROW_NAMES.join(', ')}. All of them by default.

  --runs N      runs of each measurement (3)
  --scale X     this share of each chain, such as 0.1 (1)
  --limit S     seconds that @subql/node gets; Subsquid gets half on the slow node (40)
  --seconds S   seconds of each load on an API; a server warms up for four times that (5)
  --generate    generated chains, even where the recordings are
  --keep DIR    keep the databases there, so that a later "api" finds them indexed

bench/README.md describes the rows.`;

const NUMBERS = { runs: '3', scale: '1', limit: '40', seconds: '5' };

export function readOptions() {
  try {
    const numbers = Object.entries(NUMBERS).map(([name, value]) => [name, { type: 'string', default: value }]);
    const others = { generate: { type: 'boolean' }, keep: { type: 'string' }, help: { type: 'boolean', short: 'h' } };
    const { values, positionals } = parseArgs({
      options: { ...Object.fromEntries(numbers), ...others },
      allowPositionals: true,
    });
    if (values.help) {
      console.log(USAGE);
      process.exit(0);
    }
    for (const name of Object.keys(NUMBERS)) {
      values[name] = Number(values[name]);
      if (!(values[name] > 0 && values[name] < Infinity)) throw new Error(`--${name} takes a number above 0.`);
    }
    if (values.scale > 1) throw new Error('--scale is a share of the chain, so at most 1.');
    if (!Number.isInteger(values.runs)) throw new Error('--runs takes a whole number.');
    const unknown = positionals.find((name) => !ROW_NAMES.includes(name));
    if (unknown) throw new Error(`"${unknown}" is not a row.`);
    if (process.platform !== 'linux') throw new Error('The benchmark reads /proc, so it needs Linux.');
    return { ...values, rows: positionals.length > 0 ? positionals : ROW_NAMES };
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
}
