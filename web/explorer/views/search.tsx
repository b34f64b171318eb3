import { Anchor } from '@mantine/core';
import { useEffect } from 'react';
import type { ReactNode } from 'react';
import { SearchDocument } from '@generated/operations';
import { useAnswer } from '../api/use-answer.js';
import { useAddress, useOffsets } from '../frame/address.js';
import { useStatus } from '../frame/status.js';
import { Notice, View } from '../frame/view.js';
import { AssetList } from '../lists/assets.js';
import { CommunityList } from '../lists/communities.js';
import { PaymentList } from '../lists/payments.js';
import { ProposalList } from '../lists/proposals.js';
import { CollectionList, TokenList } from '../lists/tokens.js';
import type { ListProps } from '../parts/list.js';
import type { Page } from '../parts/pager.js';
import { Empty, Section } from '../parts/section.js';
import { words } from '../text/names.js';
import { whole } from '../text/numbers.js';

/** Loose enough to take in a mistyped address, which the API then explains. */
const ADDRESS = /^(0x[\da-f]{64}|0x[\da-f]{40}|(?!0x)[\da-z]{44,52})$/i;

export function SearchView(): ReactNode {
  const text = useAddress().parameter('q')?.trim().replace(/^#/, '');
  return text ? (
    <Results key={text} text={text} />
  ) : (
    <Notice title="Search">Type an address, a name or an id in the search box.</Notice>
  );
}

function results<Row>(name: string, page: Page<Row> | null, Shown: (props: ListProps<Row>) => ReactNode): ReactNode {
  return (
    !!page?.totalCount && (
      <Section key={name} title={words(name)}>
        <Shown name={name} page={page} />
      </Section>
    )
  );
}

function Results({ text }: { text: string }): ReactNode {
  const { block, to } = useAddress();
  const index = useStatus()._metadata;
  const offsets = useOffsets('communities', 'proposals', 'payments', 'collections', 'tokens', 'assets');
  const answer = useAnswer(SearchDocument, { text, block, isAddress: ADDRESS.test(text), ...offsets });

  const address = answer.data?.account?.address;
  const accountPage = address && to('accounts', address);
  useEffect(() => {
    if (accountPage) location.replace(accountPage);
  }, [accountPage]);

  const isBlock =
    /^\d+$/.test(text) && +text >= (index?.startHeight ?? 0) && +text <= (index?.lastProcessedHeight ?? 0);
  return (
    <View answer={answer} kind="Search" title={text}>
      {({ community, searchCommunities, proposals, payments, collections, tokens, assets }) => {
        const found = [
          results('communityWithThisId', community && { nodes: [community], totalCount: 1 }, CommunityList),
          results('communities', searchCommunities, CommunityList),
          results('proposals', proposals, ProposalList),
          results('payments', payments, PaymentList),
          results('collections', collections, CollectionList),
          results('tokens', tokens, TokenList),
          results('assets', assets, AssetList),
          isBlock && (
            <Anchor key="block" size="sm" href={to('', '', { block: text })}>
              See the chain as of block {whole(text)}
            </Anchor>
          ),
        ];
        return found.some(Boolean)
          ? found
          : !accountPage && (
              <Empty alone>Nothing in the index matches this. Accents count, and part of a word is enough.</Empty>
            );
      }}
    </View>
  );
}
