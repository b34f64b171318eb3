import type { ReactNode } from 'react';
import { ProposalsDocument } from '@generated/operations';
import { useAnswer } from '../api/use-answer.js';
import { useAddress, useChoice, useOffsets } from '../frame/address.js';
import { View } from '../frame/view.js';
import { ProposalList } from '../lists/proposals.js';
import { PROPOSAL_FILTERS } from '../lists/statuses.js';
import { Choices } from '../parts/choices.js';
import { Section } from '../parts/section.js';
import { counted } from '../text/numbers.js';

export function ProposalsView(): ReactNode {
  const { block } = useAddress();
  const status = useChoice('status', PROPOSAL_FILTERS);
  const answer = useAnswer(ProposalsDocument, { block, statuses: PROPOSAL_FILTERS[status], ...useOffsets('offset') });
  return (
    <View answer={answer} title="Proposals">
      {({ proposals }) => (
        <Section
          title={counted(proposals?.totalCount ?? 0, 'proposal')}
          note="Newest first"
          tools={<Choices name="status" of={PROPOSAL_FILTERS} chosen={status} resets="offset" />}
        >
          <ProposalList name="offset" page={proposals} size={20} />
        </Section>
      )}
    </View>
  );
}
