import { CompositeChart } from '@mantine/charts';
import type { ReactNode } from 'react';
import type { TallyHistoryFragment } from '@generated/operations';
import { Empty } from '../parts/section.js';
import { BLOCK_NAMES, words } from '../text/names.js';
import { percent, whole } from '../text/numbers.js';
import { axisOf, tallyPoints } from './tally-points.js';
import type { Measure } from './tally-points.js';
import { Tip } from './tip.js';

export const MEASURE_COLOURS = { approval: 'teal', support: 'indigo' };

const TICKS = [0, 25e7, 5e8, 75e7, 1e9];

export function TallyChart({ proposal, measure }: { proposal: TallyHistoryFragment; measure: Measure }): ReactNode {
  const points = tallyPoints(proposal, measure);
  const axis = axisOf(proposal);
  const colour = MEASURE_COLOURS[measure];
  if (new Set(points.map(({ block }) => block)).size < 2) return <Empty>This tally has no history to draw.</Empty>;

  function tip(block: unknown): ReactNode {
    const point = points.findLast((each) => each.block === block);
    if (!point) return null;
    const lines = [
      ...(point.share === null ? [] : [{ label: words(measure), colour, value: percent(point.share) }]),
      ...(point.needed === null ? [] : [{ label: 'Needed', colour: 'gray', value: percent(point.needed) }]),
    ];
    return <Tip title={`${words(BLOCK_NAMES[axis])} ${whole(point.block)}`} lines={lines} />;
  }
  return (
    <CompositeChart
      role="figure"
      aria-label={`${words(measure)} against its curve, by ${BLOCK_NAMES[axis]}`}
      h={220}
      data={points}
      dataKey="block"
      series={[
        { type: 'area', name: 'share', label: words(measure), color: `${colour}.6` },
        { type: 'line', name: 'needed', label: 'Needed', color: 'gray.6', strokeDasharray: '5 4' },
      ]}
      withLegend
      withDots={false}
      tickLine="none"
      gridColor="var(--line)"
      areaProps={{ type: 'stepAfter' }}
      lineProps={{ type: 'linear' }}
      composedChartProps={{ margin: { right: 8 } }}
      xAxisProps={{
        type: 'number',
        domain: ['dataMin', 'dataMax'],
        allowDecimals: false,
        tickFormatter: (block: number) => `${axis === 'LOCAL' ? '#' : ''}${whole(Math.round(block))}`,
      }}
      yAxisProps={{ domain: [0, 1e9], ticks: TICKS, tickFormatter: percent, width: 48 }}
      tooltipProps={{ content: ({ label }) => tip(label) }}
    />
  );
}
