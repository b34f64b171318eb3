import type { ReactNode } from 'react';
import { CommunityDocument } from '@generated/operations';
import { useAnswer } from '../api/use-answer.js';
import { useRange } from '../charts/range.js';
import { useAddress, useChoice, useOffsets } from '../frame/address.js';
import { Missing, View } from '../frame/view.js';
import { ProposalList } from '../lists/proposals.js';
import { PROPOSAL_FILTERS } from '../lists/statuses.js';
import { Choices } from '../parts/choices.js';
import { Figures } from '../parts/facts.js';
import { Aside, Section } from '../parts/section.js';
import { Status } from '../parts/values.js';
import { communityName, words } from '../text/names.js';
import { whole } from '../text/numbers.js';
import { Members } from './community-members.js';
import { Treasury } from './community-treasury.js';

const TABS = ['members', 'treasury', 'proposals'] as const;

export function CommunityView(): ReactNode {
  const { id, block } = useAddress();
  const tab = useChoice('tab', TABS);
  const status = useChoice('status', PROPOSAL_FILTERS);
  const answer = useAnswer(CommunityDocument, {
    id,
    block,
    showMembers: tab === 'members',
    showTreasury: tab === 'treasury',
    showProposals: tab === 'proposals',
    statuses: PROPOSAL_FILTERS[status],
    ...useOffsets('members', 'changes', 'assets', 'movements', 'proposals'),
    ...useRange().variables,
  });
  const found = answer.data?.community;
  return (
    <View
      answer={answer}
      kind={`Community ${id}`}
      title={found ? communityName(found) : 'Community'}
      badge={found && <Status is={found.status} />}
    >
      {({ community, native }) =>
        !community ? (
          <Missing kind="community" />
        ) : (
          <>
            <Figures
              of={{
                Members: whole(community.memberCount),
                'In stock': (
                  <>
                    {whole(community.stock.totalCount)}
                    {community.retiringStock.totalCount > 0 && (
                      <Aside>and {whole(community.retiringStock.totalCount)} retiring</Aside>
                    )}
                  </>
                ),
                'Votes by': words(community.decisionMethod),
                'Open proposals': whole(community.open.totalCount),
                'All proposals': whole(community.proposals.totalCount),
              }}
            />
            <Choices name="tab" of={TABS} chosen={tab} />
            {community.members && <Members community={community} native={native} />}
            {community.balances && <Treasury balances={community.balances} movements={community.treasuryMovements} />}
            {community.listed && (
              <Section
                title="Proposals"
                tools={<Choices name="status" of={PROPOSAL_FILTERS} chosen={status} resets="proposals" />}
              >
                <ProposalList name="proposals" page={community.listed} inCommunity />
              </Section>
            )}
          </>
        )
      }
    </View>
  );
}
