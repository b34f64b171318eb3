import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { AccountQuery } from '@generated/operations';
import { RANGES, useRange } from '../charts/range.js';
import { TimeBars } from '../charts/time-bars.js';
import { BalanceList, TransferList } from '../lists/assets.js';
import { MembershipList } from '../lists/communities.js';
import { Feed } from '../lists/feed.js';
import { Changes } from '../lists/ownership.js';
import { PaymentList, RefundList } from '../lists/payments.js';
import { ProposalList, VoteList } from '../lists/proposals.js';
import { HoldingList } from '../lists/tokens.js';
import { Choices } from '../parts/choices.js';
import { Columns, Section } from '../parts/section.js';

type Props = AccountQuery & { account: NonNullable<AccountQuery['account']> };

/** The answer holds the lists of one tab. */
export function AccountTabs({
  account,
  feed,
  payments,
  refundQueue,
  transfers,
  ownershipChanges,
  moment,
}: Props): ReactNode {
  const range = useRange();
  if (feed) {
    return (
      <Columns lead>
        <Stack>
          <Section title="Balances">
            <BalanceList name="balances" page={account.balances} of="account" />
          </Section>
          <Section title="Communities">
            <MembershipList name="memberships" page={account.memberships} of="account" />
          </Section>
          <Section title="Activity" tools={<Choices name="range" of={RANGES} chosen={range.name} />}>
            <TimeBars
              title="Events over time"
              series={[{ label: 'Events', colour: 'indigo', buckets: feed.timeSeries }]}
            />
          </Section>
        </Stack>
        <Section title="Latest events">
          <Feed name="feed" page={feed} />
        </Section>
      </Columns>
    );
  }
  if (account.proposals) {
    return (
      <>
        <Section title="Votes">
          <VoteList name="votes" page={account.votes} of="account" />
        </Section>
        <Section title="Proposals made">
          <ProposalList name="proposals" page={account.proposals} />
        </Section>
      </>
    );
  }
  if (ownershipChanges) {
    return (
      <Columns>
        <Section title="Tokens held">
          <HoldingList name="holdings" page={account.holdings} of="account" />
        </Section>
        <Changes page={ownershipChanges} />
      </Columns>
    );
  }
  return (
    <>
      <Section title="Payments">
        <PaymentList name="payments" page={payments} />
      </Section>
      <Section title="Refunds waiting">
        <RefundList name="refunds" page={refundQueue} now={moment?.time} empty="No refund is waiting." />
      </Section>
      <Section title="Transfers">
        <TransferList name="transfers" page={transfers} />
      </Section>
    </>
  );
}
