import type { ReactNode } from 'react';
import type { AssetRowFragment, BalanceRowFragment, TransferRowFragment } from '@generated/operations';
import { AccountLink, AssetLink } from '../parts/links.js';
import { List } from '../parts/list.js';
import type { ListProps } from '../parts/list.js';
import { Amount, Status, When } from '../parts/values.js';
import { whole } from '../text/numbers.js';

export function AssetList(props: ListProps<AssetRowFragment>): ReactNode {
  return (
    <List
      {...props}
      empty="No assets."
      numeric={['Holders', 'Supply']}
      columns={{
        Asset: (asset) => (
          <>
            <AssetLink to={asset} /> {asset.status !== 'LIVE' && <Status is={asset.status} />}
          </>
        ),
        Name: ({ name }) => name,
        Holders: ({ holders }) => whole(holders.totalCount),
        Supply: (asset) => <Amount of={asset.supply} asset={asset} />,
      }}
    />
  );
}

export function BalanceList({ of, ...props }: ListProps<BalanceRowFragment> & { of: 'account' | 'asset' }): ReactNode {
  return (
    <List
      {...props}
      empty="No balances."
      numeric={['Free', 'Held', 'Frozen']}
      columns={{
        [of === 'account' ? 'Asset' : 'Holder']: ({ asset, account, status }) => (
          <>
            {of === 'account' ? <AssetLink to={asset} /> : <AccountLink to={account} />}{' '}
            {status !== 'LIQUID' && <Status is={status} />}
          </>
        ),
        Free: ({ free, asset }) => <Amount of={free} asset={asset} bare={of === 'account'} />,
        Held: ({ held, asset }) => held !== '0' && <Amount of={held} asset={asset} bare={of === 'account'} />,
        Frozen: ({ frozen, asset }) => frozen !== '0' && <Amount of={frozen} asset={asset} bare={of === 'account'} />,
      }}
    />
  );
}

export function TransferList(props: ListProps<TransferRowFragment>): ReactNode {
  return (
    <List
      {...props}
      empty="No transfers."
      numeric={['When']}
      columns={{
        Amount: ({ amount, asset }) => <Amount of={amount} asset={asset} />,
        From: ({ from }) => <AccountLink to={from} />,
        To: ({ to }) => <AccountLink to={to} />,
        When: ({ timestamp, blockNumber }) => <When time={timestamp} block={blockNumber} />,
      }}
    />
  );
}
