import type { Field, FieldKind } from '../../model/types.js';

interface Aggregate {
  /** What it is called in a sentence. */
  title: string;
  print: (column: string) => string;
  /** The kinds of field that it takes. Absent for all. */
  kinds?: FieldKind[];
  /** Whether it gives zero, and not null, for no rows. */
  zeroIfEmpty?: boolean;
  /** Whether its result has the type of its field. */
  keepsKind?: boolean;
}

const NUMBERS: FieldKind[] = ['int', 'bigint', 'float'];
const statistic = (title: string, name: string): Aggregate => ({
  title,
  print: (column) => `${name}(${column})`,
  kinds: NUMBERS,
});
// PostgreSQL's own stddev rounds to a whole number once the variance has 16 digits.
const deviation = (title: string, variance: string): Aggregate => ({
  title,
  print: (column) => `sqrt(${variance}(${column}))`,
  kinds: NUMBERS,
});
const extreme = (title: string, name: string): Aggregate => ({
  ...statistic(title, name),
  kinds: [...NUMBERS, 'date'],
  keepsKind: true,
});

const TABLE = {
  sum: { title: 'sum', print: (column) => `coalesce(sum(${column}), 0)`, kinds: NUMBERS, zeroIfEmpty: true },
  distinctCount: {
    title: 'number of different values',
    print: (column) => `count(DISTINCT ${column})`,
    zeroIfEmpty: true,
  },
  min: extreme('least value', 'min'),
  max: extreme('greatest value', 'max'),
  average: statistic('mean', 'avg'),
  stddevSample: deviation('sample standard deviation', 'var_samp'),
  stddevPopulation: deviation('population standard deviation', 'var_pop'),
  varianceSample: statistic('sample variance', 'var_samp'),
  variancePopulation: statistic('population variance', 'var_pop'),
} satisfies Record<string, Aggregate>;

export type AggregateName = keyof typeof TABLE;
export const AGGREGATES: Record<AggregateName, Aggregate> = TABLE;
export const AGGREGATE_NAMES = Object.keys(TABLE) as AggregateName[];

export function aggregatedFields(name: AggregateName, fields: Field[]): Field[] {
  return fields.filter((field) => AGGREGATES[name].kinds?.includes(field.kind) ?? true);
}

export function aggregateKind(name: AggregateName, field: Field): FieldKind {
  if (name === 'distinctCount') return 'bigint';
  return AGGREGATES[name].keepsKind || field.kind === 'float' ? field.kind : 'bigint';
}
