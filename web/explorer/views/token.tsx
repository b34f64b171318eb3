import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { TokenDocument } from '@generated/operations';
import { useAnswer } from '../api/use-answer.js';
import { useAddress, useOffsets } from '../frame/address.js';
import { Missing, View } from '../frame/view.js';
import { Changes, Periods } from '../lists/ownership.js';
import { AttributeList, HoldingList } from '../lists/tokens.js';
import { Decoded } from '../parts/decoded.js';
import { Facts } from '../parts/facts.js';
import { AccountLink, CollectionLink, CommunityLink } from '../parts/links.js';
import { Columns, Section } from '../parts/section.js';
import { Amount, ChainText, Status, When } from '../parts/values.js';
import { tokenName, words } from '../text/names.js';
import { whole } from '../text/numbers.js';

export function TokenView(): ReactNode {
  const { id, block } = useAddress();
  const answer = useAnswer(TokenDocument, { id, block, ...useOffsets('periods', 'changes', 'holders', 'attributes') });
  const found = answer.data?.token;
  const kind = found ? (
    <>
      Token of <CollectionLink to={found.collection} />
    </>
  ) : (
    'Token'
  );
  const badge = found?.burned ? <Status is="BURNED" /> : found?.locked && <Status is="LOCKED" />;
  return (
    <View answer={answer} kind={kind} title={found ? tokenName(found) : id} badge={badge}>
      {({ token, moment }) =>
        !token ? (
          <Missing kind="token" />
        ) : (
          <Columns lead>
            <Stack>
              <Periods page={token.ownershipPeriods} now={moment?.blockNumber ?? 0} />
              <Changes page={token.ownershipChanges} />
            </Stack>
            <Stack>
              <Section title="Details">
                <Facts
                  of={{
                    Owner: token.owner && <AccountLink to={token.owner} />,
                    'In the stock of': token.stockOf && <CommunityLink to={token.stockOf} />,
                    'Retiring from': token.retiringFrom && <CommunityLink to={token.retiringFrom} />,
                    Price: token.price && <Amount of={token.price} asset={token.priceAsset} />,
                    Units: token.supply !== '1' && whole(token.supply),
                    Minted: <When block={token.mintedBlock} />,
                    Id: id,
                    Metadata: token.metadata && <ChainText>{token.metadata}</ChainText>,
                    DNA: token.dna,
                    Gender: token.gender && words(token.gender),
                    Info: token.info !== null && <Decoded value={token.info} />,
                  }}
                />
              </Section>
              {!token.owner && !token.burned && (
                <Section title="Holders">
                  <HoldingList name="holders" page={token.holdings} of="token" />
                </Section>
              )}
              {token.attributes.totalCount > 0 && (
                <Section title="Attributes">
                  <AttributeList name="attributes" page={token.attributes} />
                </Section>
              )}
            </Stack>
          </Columns>
        )
      }
    </View>
  );
}
