import { Group, Progress, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { CommunityQuery, MembershipChangeRowFragment } from '@generated/operations';
import { rowsOf } from '../api/rows.js';
import { MembershipList } from '../lists/communities.js';
import { isRecord, isVariant } from '../parts/decoded.js';
import { Facts } from '../parts/facts.js';
import { AccountLink, AssetLink, CollectionLink } from '../parts/links.js';
import { List } from '../parts/list.js';
import { Columns, Section } from '../parts/section.js';
import { Amount, ChainText, When } from '../parts/values.js';
import { words } from '../text/names.js';
import { whole } from '../text/numbers.js';

function describe({ kind, rank, previousRank }: MembershipChangeRowFragment): string {
  return previousRank === null ? words(kind) : `${words(kind)} from ${previousRank} to ${rank}`;
}

/** A policy's choices are variants with no value. One that this does not know is shown by its name. */
const POLICY_WORDS: Record<string, string> = {
  ToAnyAccount: 'To any account',
  ToExistingMembers: 'To members only',
  Keep: 'the rank is kept',
  Reset: 'the rank is reset',
};

function describePolicy(policy: unknown): string {
  const choices = isRecord(policy) ? [policy.receivers, policy.rank].filter(isVariant) : [];
  return choices.map(({ type }) => POLICY_WORDS[type] ?? type).join('; ');
}

interface Props {
  community: NonNullable<CommunityQuery['community']>;
  native: CommunityQuery['native'];
}

export function Members({ community, native }: Props): ReactNode {
  const ranks = community.members?.groupedAggregates ?? [];
  return (
    <Columns lead>
      <Stack>
        <Section title="Members" note="Highest rank first">
          <MembershipList name="members" page={community.members} of="community" />
        </Section>
        <Section title="Membership history">
          <List
            name="changes"
            page={community.membershipChanges}
            empty="Nobody has joined yet."
            numeric={['When']}
            columns={{
              Member: ({ account }) => <AccountLink to={account} />,
              Change: describe,
              When: ({ timestamp, blockNumber }) => <When time={timestamp} block={blockNumber} />,
            }}
          />
        </Section>
      </Stack>
      <Stack>
        <About community={community} native={native} />
        {ranks.length > 0 && (
          <Section title="Ranks">
            {ranks.map(({ keys, count }) => (
              <Group key={keys?.[0]} wrap="nowrap" py={4}>
                <Group w={64}>Rank {keys?.[0]}</Group>
                <Progress value={(100 * count) / community.memberCount} flex={1} aria-hidden />
                {whole(count)}
              </Group>
            ))}
          </Section>
        )}
      </Stack>
    </Columns>
  );
}

function About({ community, native }: Props): ReactNode {
  const { description, treasury, admin, votingAsset, minimumVote, governanceToken, createdAt, createdBlock } =
    community;
  const urls = community.urls as string[];
  const collections = rowsOf(community.collections);
  return (
    <Section title="About">
      <Facts
        of={{
          Description: description && <ChainText>{description}</ChainText>,
          Links:
            urls.length > 0 &&
            urls.map((url, place) => (
              <div key={place}>
                <ChainText>{url}</ChainText>
              </div>
            )),
          Treasury: <AccountLink to={treasury} />,
          Admin: admin && <AccountLink to={admin} />,
          Token: governanceToken && <AssetLink to={governanceToken} />,
          'Smallest vote': minimumVote && <Amount of={minimumVote} asset={votingAsset} />,
          Transfers: describePolicy(community.transferPolicy),
          Deposit: community.deposit && <Amount of={community.deposit} asset={native} />,
          Collections:
            collections.length > 0 &&
            collections.map((each) => (
              <div key={each.id}>
                <CollectionLink to={each} />
              </div>
            )),
          Created: <When time={createdAt} block={createdBlock} />,
        }}
      />
    </Section>
  );
}
