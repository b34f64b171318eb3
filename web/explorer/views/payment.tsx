import { Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { PaymentDocument } from '@generated/operations';
import type { PaymentQuery, PaymentStatus } from '@generated/operations';
import { rowsOf } from '../api/rows.js';
import { useAnswer } from '../api/use-answer.js';
import { useAddress } from '../frame/address.js';
import { Missing, View } from '../frame/view.js';
import { RefundProgress, RefundStatus } from '../lists/payments.js';
import { Facts, Figures } from '../parts/facts.js';
import { AccountLink } from '../parts/links.js';
import { List } from '../parts/list.js';
import { Columns, Section } from '../parts/section.js';
import { Steps } from '../parts/steps.js';
import { Amount, ChainText, Status, When, colourOf } from '../parts/values.js';
import { paymentName, words } from '../text/names.js';

type Payment = NonNullable<PaymentQuery['payment']>;

const STEPS: Record<PaymentStatus, string> = {
  REQUESTED: 'Requested',
  CREATED: 'Paid into escrow',
  REFUND_REQUESTED: 'Refund requested',
  DISPUTED: 'Disputed',
  RELEASED: 'Released from escrow',
  COMPLETED: 'Request accepted and paid',
  RESOLVED: 'Dispute resolved',
  FINISHED: 'Paid out',
  CANCELLED: 'Cancelled',
  REFUNDED: 'Refunded',
  SUPERSEDED: 'Replaced by another payment',
  GONE: 'Removed by an upgrade or by root',
};

export function PaymentView(): ReactNode {
  const { id, block } = useAddress();
  const answer = useAnswer(PaymentDocument, { id, block });
  const found = answer.data?.payment;
  return (
    <View
      answer={answer}
      kind={found?.direct ? 'Direct payment' : 'Escrowed payment'}
      title={found ? paymentName(found) : 'Payment'}
      badge={found && <Status is={found.status} />}
    >
      {({ payment, moment }) =>
        !payment ? (
          <Missing kind="payment" />
        ) : (
          <>
            <Figures
              of={{
                Amount: <Amount of={payment.amount} asset={payment.asset} />,
                From: <AccountLink to={payment.sender} />,
                To: <AccountLink to={payment.beneficiary} />,
              }}
            />
            <Columns>
              <Stack>
                {rowsOf(payment.refundSchedules).map((refund) => (
                  <Section key={refund.id} title="Automatic refund" tools={<RefundStatus refund={refund} />}>
                    <RefundProgress refund={refund} now={moment?.time} />
                  </Section>
                ))}
                <History {...payment} />
              </Stack>
              <Terms {...payment} />
            </Columns>
          </>
        )
      }
    </View>
  );
}

function History({ changes, direct }: Payment): ReactNode {
  const steps = rowsOf(changes).map(({ id, status, actor, timestamp, blockNumber }) => ({
    id,
    title: direct ? 'Paid directly, with no escrow' : STEPS[status],
    colour: colourOf(status),
    detail: (
      <Group gap="0 12px" fz={13}>
        <When time={timestamp} block={blockNumber} />
        <AccountLink to={actor} />
      </Group>
    ),
  }));
  return (
    <Section title="Timeline">
      <Steps of={steps} />
    </Section>
  );
}

function Terms(payment: Payment): ReactNode {
  const { asset, remark, resolver, payouts, disputeWinner: winner, disputeWinnerPercent: share } = payment;
  const amount = (of: string | null): ReactNode => of && <Amount of={of} asset={asset} />;
  return (
    <Stack>
      <Section title="Details">
        <Facts
          of={{
            Remark: remark && <ChainText>{remark}</ChainText>,
            'Dispute incentive': !payment.direct && amount(payment.incentive),
            Resolver: resolver && <AccountLink to={resolver} />,
            'Dispute won by': winner && words(winner) + (share === null ? '' : `, with ${share}%`),
            "Sender's share": amount(payment.senderShare),
            "Beneficiary's share": amount(payment.beneficiaryShare),
            'Paid out': payouts !== null && payouts > 1 && `${payouts} times`,
            Id: payment.id,
          }}
        />
      </Section>
      <Section title="Fees">
        <List
          name="fees"
          page={payment.fees}
          empty="No fees."
          numeric={['Fee', 'Paid']}
          columns={{
            To: ({ recipient }) => <AccountLink to={recipient} />,
            Payer: ({ payer }) => words(payer),
            Fee: (fee) => amount(fee.amount),
            Paid: ({ paid }) => amount(paid),
          }}
        />
      </Section>
    </Stack>
  );
}
