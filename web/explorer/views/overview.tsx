import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { OverviewDocument } from '@generated/operations';
import { rowsOf } from '../api/rows.js';
import { useAnswer } from '../api/use-answer.js';
import { RANGES, useRange } from '../charts/range.js';
import { TimeBars } from '../charts/time-bars.js';
import { useAddress, useOffsets } from '../frame/address.js';
import { useStatus } from '../frame/status.js';
import { View } from '../frame/view.js';
import { Feed } from '../lists/feed.js';
import { PAYMENT_GROUPS } from '../lists/statuses.js';
import { Choices } from '../parts/choices.js';
import { Figures } from '../parts/facts.js';
import { Pager } from '../parts/pager.js';
import { Columns, Empty, Section } from '../parts/section.js';
import { Status } from '../parts/values.js';
import { whole } from '../text/numbers.js';
import { Sync } from './overview-sync.js';
import { Volume } from './overview-volume.js';

const FEED_SIZE = 7;

export function OverviewView(): ReactNode {
  const { block, to } = useAddress();
  const range = useRange();
  const offsets = useOffsets('assets', 'feed');
  const answer = useAnswer(OverviewDocument, {
    block,
    ...range.variables,
    paidOut: PAYMENT_GROUPS.paidOut,
    ...offsets,
  });
  const count = (list: { totalCount: number } | null, href: string): ReactNode => (
    <a className="link" href={href}>
      {whole(list?.totalCount ?? 0)}
    </a>
  );
  return (
    <View answer={answer} kind="Overview" title={useStatus()._metadata?.chain ?? 'Plaza'}>
      {({ communities, open, payments, refundQueue, overdue, activity, assets, feed }) => (
        <>
          <Figures
            of={{
              Communities: count(communities, to('communities')),
              Memberships: whole(communities?.aggregates?.sum?.memberCount ?? 0),
              'Open proposals': count(open, to('proposals', '', { status: 'open' })),
              Payments: count(payments, to('payments')),
              'Refunds waiting': (
                <>
                  {count(refundQueue, to('refunds'))} {!!overdue?.totalCount && <Status is="OVERDUE" />}
                </>
              ),
            }}
          />
          <Columns lead>
            <Stack>
              <Section
                title="Activity"
                note={`Events by ${range.variables.interval.toLowerCase()}, UTC`}
                tools={<Choices name="range" of={RANGES} chosen={range.name} />}
              >
                <TimeBars
                  title="Events over time"
                  height={245}
                  series={[{ label: 'Events', colour: 'indigo', buckets: activity?.timeSeries }]}
                />
              </Section>
              <Section
                title="Payment volume"
                note="Totals are for all indexed blocks. Bars show what was paid out, by when the payment was made."
              >
                <Stack gap="xl">
                  {rowsOf(assets).map((asset) => (
                    <Volume key={asset.id} asset={asset} />
                  ))}
                </Stack>
                {assets?.totalCount === 0 && <Empty>No payments yet.</Empty>}
                <Pager name="assets" page={assets} size={2} />
              </Section>
            </Stack>
            <Stack>
              <Sync />
              <Section title={block ? 'Latest events' : 'Live feed'}>
                <Feed name="feed" page={feed} size={FEED_SIZE} />
              </Section>
            </Stack>
          </Columns>
        </>
      )}
    </View>
  );
}
