import { Progress } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ProposalRowFragment, VoteRowFragment } from '@generated/operations';
import { AccountLink, CommunityLink, ProposalLink } from '../parts/links.js';
import { List } from '../parts/list.js';
import type { ListProps } from '../parts/list.js';
import { Aside } from '../parts/section.js';
import { Amount, Status, When } from '../parts/values.js';
import { words } from '../text/names.js';
import { percent, whole } from '../text/numbers.js';

function Approval({ ayes, nays, latestTally }: ProposalRowFragment): ReactNode {
  if (!latestTally) return null;
  if (ayes === '0' && nays === '0') return <Aside>No votes counted</Aside>;
  return (
    <>
      {percent(latestTally.approval)} aye
      <Progress value={latestTally.approval / 1e7} color="teal.6" bg="red.4" size={4} w={110} aria-hidden />
    </>
  );
}

type ProposalProps = ListProps<ProposalRowFragment> & { inCommunity?: boolean };

export function ProposalList({ inCommunity, ...props }: ProposalProps): ReactNode {
  return (
    <List
      {...props}
      empty="No proposals found."
      numeric={['Submitted']}
      columns={{
        Proposal: (proposal) => <ProposalLink to={proposal} />,
        Community: !inCommunity && (({ community }) => <CommunityLink to={community} />),
        Status: ({ status, enactment }) => (
          <>
            <Status is={status} />
            {(enactment === 'FAILED' || enactment === 'NOT_RUN') && (
              <Aside>Call {words(enactment).toLowerCase()}</Aside>
            )}
          </>
        ),
        Tally: (proposal) => <Approval {...proposal} />,
        Submitted: ({ submittedAt, submittedBlock }) => <When time={submittedAt} block={submittedBlock} />,
      }}
    />
  );
}

export function VoteList({ of, ...props }: ListProps<VoteRowFragment> & { of: 'account' | 'proposal' }): ReactNode {
  return (
    <List
      {...props}
      empty="No votes."
      numeric={['Weight', 'Cast']}
      columns={{
        Voter: of === 'proposal' && (({ voter }) => <AccountLink to={voter} />),
        Proposal: of === 'account' && (({ proposal }) => <ProposalLink to={proposal} />),
        Vote: ({ aye, status }) =>
          status === 'ACTIVE' ? (
            <Status is={aye ? 'AYE' : 'NAY'} />
          ) : (
            <Aside>
              <s>{aye ? 'Aye' : 'Nay'}</s> {status.toLowerCase()}
            </Aside>
          ),
        Weight: ({ weight, amount, asset }) => (
          <>
            {weight === null ? 'Unknown' : whole(weight)}
            <Aside>
              <Amount of={amount} asset={asset} />
            </Aside>
          </>
        ),
        Cast: ({ timestamp, blockNumber }) => <When time={timestamp} block={blockNumber} />,
      }}
    />
  );
}
