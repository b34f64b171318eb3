import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { PaymentRowFragment, RefundRowFragment } from '@generated/operations';
import { AccountLink, PaymentLink } from '../parts/links.js';
import { List } from '../parts/list.js';
import type { ListProps } from '../parts/list.js';
import { Aside } from '../parts/section.js';
import { Amount, Countdown, Status, When } from '../parts/values.js';
import { BLOCK_NAMES } from '../text/names.js';
import { counted, whole } from '../text/numbers.js';

export function PaymentList(props: ListProps<PaymentRowFragment>): ReactNode {
  return (
    <List
      {...props}
      empty="No payments found."
      numeric={['Amount', 'Made']}
      columns={{
        Payment: (payment) => (
          <>
            <PaymentLink to={payment} />
            <Text className="aside" lineClamp={1} maw={280}>
              {payment.remark}
            </Text>
          </>
        ),
        From: ({ sender }) => <AccountLink to={sender} />,
        To: ({ beneficiary }) => <AccountLink to={beneficiary} />,
        Status: ({ status, direct }) => (
          <>
            <Status is={status} /> {direct && <Status is="DIRECT" />}
          </>
        ),
        Amount: ({ amount, asset }) => <Amount of={amount} asset={asset} />,
        Made: ({ createdAt, createdBlock }) => <When time={createdAt} block={createdBlock} />,
      }}
    />
  );
}

type Now = { now: string | null | undefined };

export function RefundProgress({ refund, now }: { refund: RefundRowFragment } & Now): ReactNode {
  const { status, clock, dueBlock, blocksUntilDue, estimatedDueAt, settledAt, settledBlock, lag, error } = refund;
  const due = `Due at ${BLOCK_NAMES[clock]} ${whole(dueBlock)}`;
  const lateness =
    lag === null
      ? ''
      : lag === 0
        ? ', ran on time'
        : `, ran ${counted(Math.abs(lag), BLOCK_NAMES[clock])} ${lag > 0 ? 'late' : 'early'}`;
  return (
    <>
      {blocksUntilDue !== null && <Countdown blocks={blocksUntilDue} clock={clock} now={now} until={estimatedDueAt} />}
      {status !== 'PENDING' && (
        <>
          <span className="aside">Ended</span> <When time={settledAt} block={settledBlock} />
        </>
      )}
      <Aside>
        {due}
        {lateness}
        {error && `: ${error}`}
      </Aside>
    </>
  );
}

export const RefundStatus = ({ refund }: { refund: RefundRowFragment }): ReactNode => (
  <Status is={refund.overdue ? 'OVERDUE' : refund.status} />
);

export function RefundList({
  now,
  empty,
  ...props
}: ListProps<RefundRowFragment> & Now & { empty: string }): ReactNode {
  return (
    <List
      {...props}
      empty={empty}
      numeric={['Amount', 'When']}
      columns={{
        Payment: ({ payment }) => <PaymentLink to={payment} />,
        Sender: ({ payment }) => payment && <AccountLink to={payment.sender} />,
        Status: (refund) => <RefundStatus refund={refund} />,
        Amount: ({ payment }) => payment && <Amount of={payment.amount} asset={payment.asset} />,
        When: (refund) => <RefundProgress refund={refund} now={now} />,
      }}
    />
  );
}
