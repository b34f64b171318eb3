import { Anchor, Button, Group, Text } from '@mantine/core';
import { useClipboard } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { AccountDocument } from '@generated/operations';
import type { AccountNameFragment } from '@generated/operations';
import { useAnswer } from '../api/use-answer.js';
import { useRange } from '../charts/range.js';
import { useAddress, useChoice, useOffsets } from '../frame/address.js';
import { Missing, View } from '../frame/view.js';
import { Choices } from '../parts/choices.js';
import { Figures } from '../parts/facts.js';
import { communityName, shorten } from '../text/names.js';
import { whole } from '../text/numbers.js';
import { AccountTabs } from './account-tabs.js';

const TABS = ['summary', 'governance', 'payments', 'tokens'] as const;

export function AccountView(): ReactNode {
  const { id, block } = useAddress();
  const tab = useChoice('tab', TABS);
  const answer = useAnswer(AccountDocument, {
    id,
    block,
    showSummary: tab === 'summary',
    showGovernance: tab === 'governance',
    showPayments: tab === 'payments',
    showTokens: tab === 'tokens',
    ...useOffsets('balances', 'memberships', 'feed', 'votes', 'proposals'),
    ...useOffsets('payments', 'refunds', 'transfers', 'holdings', 'changes'),
    ...useRange().variables,
  });
  const found = answer.data?.account;
  const title = found?.treasuryOf ? `${communityName(found.treasuryOf)} treasury` : shorten(found?.address ?? id);
  return (
    <View answer={answer} kind="Account" title={title}>
      {({ account, ...related }) =>
        !account ? (
          <Missing kind="account" />
        ) : (
          <>
            <FullAddress {...account} />
            <Figures
              of={{
                Memberships: whole(account.memberships.totalCount),
                'Votes cast': whole(account.votes.totalCount),
                Payments: whole(related.payments?.totalCount ?? 0),
                'Tokens held': whole(account.holdings.totalCount),
              }}
            />
            <Choices name="tab" of={TABS} chosen={tab} />
            <AccountTabs account={account} {...related} />
          </>
        )
      }
    </View>
  );
}

function FullAddress({ address, treasuryOf }: AccountNameFragment): ReactNode {
  const { to } = useAddress();
  const { copy, copied, error } = useClipboard();
  return (
    <Group gap="xs">
      <Text ff="monospace" size="sm">
        {address}
      </Text>
      <Button variant="default" size="compact-xs" onClick={() => copy(address)}>
        {error ? 'The browser would not copy it' : copied ? 'Copied' : 'Copy'}
      </Button>
      {treasuryOf && (
        <Anchor size="sm" href={to('communities', treasuryOf.id, { tab: 'treasury' })}>
          Income and spending
        </Anchor>
      )}
    </Group>
  );
}
