import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { AccountNamesDocument, CollectionDocument } from '@generated/operations';
import type { CollectionQuery } from '@generated/operations';
import { rowsOf } from '../api/rows.js';
import { useAnswer } from '../api/use-answer.js';
import { useAddress, useOffsets } from '../frame/address.js';
import { Missing, View } from '../frame/view.js';
import { AttributeList, TokenList, holderCount } from '../lists/tokens.js';
import { PublicKey } from '../parts/decoded.js';
import { Facts, Figures } from '../parts/facts.js';
import { AccountLink, CommunityLink } from '../parts/links.js';
import { List } from '../parts/list.js';
import { Columns, Section } from '../parts/section.js';
import { ChainText, Status } from '../parts/values.js';
import { collectionName } from '../text/names.js';
import { total, whole } from '../text/numbers.js';

export function CollectionView(): ReactNode {
  const { id, block } = useAddress();
  const answer = useAnswer(CollectionDocument, { id, block, ...useOffsets('tokens', 'holders', 'attributes') });
  const found = answer.data?.collection;
  const badge = found?.destroyed ? <Status is="DESTROYED" /> : found?.frozen && <Status is="FROZEN" />;
  return (
    <View answer={answer} kind="Collection" title={found ? collectionName(found) : id} badge={badge}>
      {({ collection }) =>
        !collection ? (
          <Missing kind="collection" />
        ) : (
          <>
            <Figures
              of={{
                Tokens: whole(collection.tokenCount),
                Holders: whole(holderCount(collection)),
                Burned: whole(collection.burnedCount),
                'Most allowed': collection.maxSupply && whole(collection.maxSupply),
              }}
            />
            <Columns>
              <Stack>
                <Section title="Tokens">
                  <TokenList name="tokens" page={collection.tokens} inCollection />
                </Section>
                {collection.attributes.totalCount > 0 && (
                  <Section title="Attributes">
                    <AttributeList name="attributes" page={collection.attributes} />
                  </Section>
                )}
              </Stack>
              <Stack>
                <Holders {...collection} />
                <Section title="Details">
                  <Facts
                    of={{
                      Id: id,
                      Owner: collection.owner && <AccountLink to={collection.owner} />,
                      Community: collection.community && <CommunityLink to={collection.community} />,
                      Metadata: collection.metadata && <ChainText>{collection.metadata}</ChainText>,
                    }}
                  />
                </Section>
              </Stack>
            </Columns>
          </>
        )
      }
    </View>
  );
}

function Holders(collection: NonNullable<CollectionQuery['collection']>): ReactNode {
  const nodes = (collection.holders.groupedAggregates ?? []).map((group) => ({ ...group, id: group.keys?.[0] ?? '' }));
  // A group has only the account's id.
  const names = useAnswer(AccountNamesDocument, { block: useAddress().block, ids: nodes.map(({ id }) => id) });
  const accounts = new Map(rowsOf(names.data?.accounts).map((account) => [account.id, account]));
  return (
    <Section title="Holders" note="Most tokens first">
      <List
        name="holders"
        page={{ nodes, totalCount: holderCount(collection) }}
        empty="Nobody holds these tokens."
        numeric={['Tokens', 'Units']}
        columns={{
          Holder: ({ id }) =>
            accounts.has(id) ? <AccountLink to={accounts.get(id) ?? null} /> : <PublicKey id={id} />,
          Tokens: ({ count }) => whole(count),
          Units: ({ sum }) => whole(total([sum?.free, sum?.reserved])),
        }}
      />
    </Section>
  );
}
