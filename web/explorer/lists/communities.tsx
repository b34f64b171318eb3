import type { ReactNode } from 'react';
import type { CommunityRowFragment, MembershipRowFragment } from '@generated/operations';
import { useAddress } from '../frame/address.js';
import { AccountLink, CommunityLink } from '../parts/links.js';
import { List } from '../parts/list.js';
import type { ListProps } from '../parts/list.js';
import { Status, When } from '../parts/values.js';
import { shorten, words } from '../text/names.js';
import { whole } from '../text/numbers.js';

export function CommunityList(props: ListProps<CommunityRowFragment>): ReactNode {
  return (
    <List
      {...props}
      empty="No communities found."
      numeric={['Members', 'Open proposals', 'All proposals']}
      columns={{
        Community: (community) => (
          <>
            <CommunityLink to={community} /> {community.status !== 'ACTIVE' && <Status is={community.status} />}
          </>
        ),
        Id: ({ id }) => id,
        'Votes by': ({ decisionMethod }) => words(decisionMethod),
        Members: ({ memberCount }) => whole(memberCount),
        'Open proposals': ({ open }) => whole(open.totalCount),
        'All proposals': ({ proposals }) => whole(proposals.totalCount),
      }}
    />
  );
}

type MembershipProps = ListProps<MembershipRowFragment> & { of: 'account' | 'community' };

export function MembershipList({ of, ...props }: MembershipProps): ReactNode {
  const { to } = useAddress();
  return (
    <List
      {...props}
      empty="No memberships."
      numeric={['Rank', 'Issued']}
      columns={{
        Member: of === 'community' && (({ account }) => <AccountLink to={account} />),
        Community: of === 'account' && (({ community }) => <CommunityLink to={community} />),
        Membership: ({ localId, tokenId }) =>
          tokenId && (
            <a className="link" href={to('tokens', tokenId)}>
              No. {shorten(localId)}
            </a>
          ),
        Rank: ({ rank }) => rank,
        Issued: ({ startedBlock }) => <When block={startedBlock} />,
      }}
    />
  );
}
