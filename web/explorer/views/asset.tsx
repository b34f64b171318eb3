import type { ReactNode } from 'react';
import { AssetDocument } from '@generated/operations';
import { useAnswer } from '../api/use-answer.js';
import { useAddress, useOffsets } from '../frame/address.js';
import { Missing, View } from '../frame/view.js';
import { BalanceList, TransferList } from '../lists/assets.js';
import { Figures } from '../parts/facts.js';
import { AccountLink } from '../parts/links.js';
import { Section } from '../parts/section.js';
import { Amount, Status } from '../parts/values.js';
import { assetName } from '../text/names.js';
import { whole } from '../text/numbers.js';

export function AssetView(): ReactNode {
  const { id, block } = useAddress();
  const answer = useAnswer(AssetDocument, { id, block, ...useOffsets('holders', 'transfers') });
  const found = answer.data?.asset;
  return (
    <View
      answer={answer}
      kind={id}
      title={found ? found.name || assetName(found) : 'Asset'}
      badge={found && <Status is={found.status} />}
    >
      {({ asset }) =>
        !asset ? (
          <Missing kind="asset" />
        ) : (
          <>
            <Figures
              of={{
                Supply: <Amount of={asset.supply} asset={asset} />,
                Holders: whole(asset.holders.totalCount),
                Decimals: asset.decimals ?? 'Unknown',
                Admin: asset.admin && <AccountLink to={asset.admin} />,
              }}
            />
            <Section title="Holders" note="Largest free balance first">
              <BalanceList name="holders" page={asset.balances} of="asset" />
            </Section>
            <Section title="Transfers">
              <TransferList name="transfers" page={asset.transfers} />
            </Section>
          </>
        )
      }
    </View>
  );
}
