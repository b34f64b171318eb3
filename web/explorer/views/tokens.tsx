import type { ReactNode } from 'react';
import { TokensDocument } from '@generated/operations';
import { useAnswer } from '../api/use-answer.js';
import { useAddress, useOffsets } from '../frame/address.js';
import { View } from '../frame/view.js';
import { AssetList } from '../lists/assets.js';
import { CollectionList } from '../lists/tokens.js';
import { Section } from '../parts/section.js';

export function TokensView(): ReactNode {
  const answer = useAnswer(TokensDocument, { block: useAddress().block, ...useOffsets('collections', 'assets') });
  return (
    <View answer={answer} title="Tokens">
      {({ collections, assets }) => (
        <>
          <Section title="Collections" note="Largest first">
            <CollectionList name="collections" page={collections} />
          </Section>
          <Section title="Fungible assets">
            <AssetList name="assets" page={assets} />
          </Section>
        </>
      )}
    </View>
  );
}
