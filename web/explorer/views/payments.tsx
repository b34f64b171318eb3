import type { ReactNode } from 'react';
import { PaymentsDocument } from '@generated/operations';
import { useAnswer } from '../api/use-answer.js';
import { useAddress, useChoice, useOffsets } from '../frame/address.js';
import { View } from '../frame/view.js';
import { PaymentList } from '../lists/payments.js';
import { PAYMENT_FILTERS } from '../lists/statuses.js';
import { Choices } from '../parts/choices.js';
import { SearchBox } from '../parts/search-box.js';
import { Section } from '../parts/section.js';
import { counted } from '../text/numbers.js';

export function PaymentsView(): ReactNode {
  const { block, parameter, changed } = useAddress();
  const search = parameter('q');
  const status = useChoice('status', PAYMENT_FILTERS);
  const answer = useAnswer(PaymentsDocument, {
    block,
    search,
    statuses: PAYMENT_FILTERS[status],
    ...useOffsets('offset'),
  });
  return (
    <View answer={answer} title="Payments">
      {({ searchPayments: page }) => (
        <>
          <Choices name="status" of={PAYMENT_FILTERS} chosen={status} resets="offset" />
          <Section
            title={counted(page?.totalCount ?? 0, 'payment')}
            note="Newest first"
            tools={
              <SearchBox label="Find by remark" text={search ?? ''} leadsTo={(q) => changed({ q, offset: null })} />
            }
          >
            <PaymentList name="offset" page={page} size={20} />
          </Section>
        </>
      )}
    </View>
  );
}
