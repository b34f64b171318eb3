import type { ReactNode } from 'react';
import { RefundsDocument } from '@generated/operations';
import { useAnswer } from '../api/use-answer.js';
import { useAddress, useOffsets } from '../frame/address.js';
import { View } from '../frame/view.js';
import { RefundList } from '../lists/payments.js';
import { Figures } from '../parts/facts.js';
import { Section } from '../parts/section.js';
import { whole } from '../text/numbers.js';

export function RefundsView(): ReactNode {
  const answer = useAnswer(RefundsDocument, { block: useAddress().block, ...useOffsets('queue', 'failed', 'settled') });
  return (
    <View answer={answer} title="Refunds">
      {({ moment, queue, overdue, failed, settled }) => (
        <>
          <Figures
            of={{
              Waiting: whole(queue?.totalCount ?? 0),
              Overdue: whole(overdue?.totalCount ?? 0),
              'Failed and unpaid': whole(failed?.totalCount ?? 0),
              Ended: whole(settled?.totalCount ?? 0),
            }}
          />
          <Section title="Schedule" note="Soonest first. Countdowns go by the chain's time.">
            <RefundList name="queue" page={queue} now={moment?.time} empty="No refund is waiting." />
          </Section>
          {!!failed?.totalCount && (
            <Section title="Failed and unpaid" note="The chain tried these and gave up. The money is still in escrow.">
              <RefundList name="failed" page={failed} now={moment?.time} empty="No refund has failed." />
            </Section>
          )}
          <Section title="Ended" note="Latest first">
            <RefundList name="settled" page={settled} now={moment?.time} empty="No refund has ended yet." />
          </Section>
        </>
      )}
    </View>
  );
}
