import { BarChart } from '@mantine/charts';
import type { ReactNode } from 'react';
import type { AssetNameFragment } from '@generated/operations';
import { Empty } from '../parts/section.js';
import { Amount } from '../parts/values.js';
import { whole } from '../text/numbers.js';
import { date, dateAndTime, dayOfMonth, timeOfDay } from '../text/times.js';
import { useRange } from './range.js';
import { Tip } from './tip.js';

interface Bucket {
  start: string;
  count?: number;
  sum?: { amount: string | null } | null;
}

interface Props {
  title: string;
  series: { label: string; colour: string; buckets: Bucket[] | null | undefined }[];
  /** With an asset, bars are sums of it. Without, they are counts. */
  asset?: AssetNameFragment;
  height?: number;
}

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const scientific = new Intl.NumberFormat('en', { notation: 'scientific', maximumSignificantDigits: 2 });
const tick = (value: number): string =>
  (value > 0 && (value < 0.001 || value >= 1e15) ? scientific : compact).format(value);

const exact = (bucket: Bucket | undefined): string => bucket?.sum?.amount ?? String(bucket?.count ?? 0);

export function TimeBars({ title, series, asset, height = 200 }: Props): ReactNode {
  const { interval } = useRange().variables;
  const byClock = interval === 'MINUTE' || interval === 'HOUR';
  const starts = series[0]?.buckets?.map(({ start }) => start) ?? [];
  if (series.every(({ buckets }) => buckets?.every((bucket) => exact(bucket) === '0') ?? true)) {
    return <Empty>Nothing in this period.</Empty>;
  }
  const heightOf = (bucket: Bucket | undefined): number => Number(`${exact(bucket)}e-${asset?.decimals ?? 0}`);
  const data = starts.map((start, place) => ({
    start,
    ...Object.fromEntries(series.map(({ label, buckets }) => [label, heightOf(buckets?.[place])])),
  }));

  function tip(start: unknown): ReactNode {
    if (typeof start !== 'string') return null;
    const lines = series.map(({ label, colour, buckets }) => {
      const value = exact(buckets?.[starts.indexOf(start)]);
      return { label, colour, value: asset ? <Amount of={value} asset={asset} /> : whole(value) };
    });
    const period = byClock ? dateAndTime(start) : `${interval === 'WEEK' ? 'Week of ' : ''}${date(start)}`;
    return <Tip title={period} lines={lines} />;
  }
  return (
    <BarChart
      role="figure"
      aria-label={title}
      h={height}
      data={data}
      dataKey="start"
      series={series.map(({ label, colour }) => ({ name: label, color: `${colour}.5` }))}
      withLegend={series.length > 1}
      tickLine="none"
      gridColor="var(--line)"
      maxBarWidth={32}
      barChartProps={{ barGap: 0, margin: { top: 8, left: 12 } }}
      barProps={{ radius: [3, 3, 0, 0] }}
      xAxisProps={{ tickFormatter: byClock ? timeOfDay : dayOfMonth, minTickGap: 28 }}
      yAxisProps={{ tickFormatter: tick, width: 'auto', niceTicks: 'snap125', tickCount: 6, allowDecimals: !!asset }}
      tooltipProps={{ content: ({ label }) => tip(label) }}
    />
  );
}
