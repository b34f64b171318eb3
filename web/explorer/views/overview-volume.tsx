import { Title } from '@mantine/core';
import type { ReactNode } from 'react';
import type { VolumeFragment } from '@generated/operations';
import { TimeBars } from '../charts/time-bars.js';
import { PAYMENT_GROUPS } from '../lists/statuses.js';
import { Totals } from '../parts/facts.js';
import { AssetLink } from '../parts/links.js';
import { Amount } from '../parts/values.js';
import { assetName, words } from '../text/names.js';
import { total, whole } from '../text/numbers.js';

export function Volume({ asset }: { asset: VolumeFragment }): ReactNode {
  const byStatus = asset.payments.groupedAggregates ?? [];
  const totals = Object.entries<string[]>(PAYMENT_GROUPS).map(([name, statuses]): [string, ReactNode] => {
    const groups = byStatus.filter(({ keys }) => statuses.includes(keys?.[0] ?? ''));
    const count = groups.reduce((sum, group) => sum + group.count, 0);
    const amount = total(groups.map(({ sum }) => sum?.amount));
    return [`${words(name)} (${whole(count)})`, count > 0 && <Amount of={amount} asset={asset} bare />];
  });
  return (
    <div>
      <Title order={3} fz="sm">
        <AssetLink to={asset} />
      </Title>
      <Totals of={Object.fromEntries(totals)} />
      <TimeBars
        title={`${assetName(asset)} paid out over time`}
        asset={asset}
        height={180}
        series={[{ label: 'Paid out', colour: 'teal', buckets: asset.paidOut.timeSeries }]}
      />
    </div>
  );
}
