import type { ReactNode } from 'react';
import type {
  AttributeRowFragment,
  CollectionRowFragment,
  HoldingRowFragment,
  TokenRowFragment,
} from '@generated/operations';
import { AccountLink, CollectionLink, TokenLink } from '../parts/links.js';
import { List } from '../parts/list.js';
import type { ListProps } from '../parts/list.js';
import { Amount, ChainText, Status } from '../parts/values.js';
import { counted, total, whole } from '../text/numbers.js';

export const holderCount = ({ holdings }: CollectionRowFragment): number =>
  Number(holdings.aggregates?.distinctCount?.accountId ?? 0);

export function CollectionList(props: ListProps<CollectionRowFragment>): ReactNode {
  return (
    <List
      {...props}
      empty="No collections."
      numeric={['Tokens', 'Holders']}
      columns={{
        Collection: (collection) => (
          <>
            <CollectionLink to={collection} /> {collection.destroyed && <Status is="DESTROYED" />}
          </>
        ),
        Owner: ({ owner }) => <AccountLink to={owner} />,
        Tokens: ({ tokenCount }) => whole(tokenCount),
        Holders: (collection) => whole(holderCount(collection)),
      }}
    />
  );
}

export function TokenList({
  inCollection,
  ...props
}: ListProps<TokenRowFragment> & { inCollection?: boolean }): ReactNode {
  return (
    <List
      {...props}
      empty="No tokens."
      numeric={['Price']}
      columns={{
        Token: (token) => <TokenLink to={token} />,
        Collection: !inCollection && (({ collection }) => <CollectionLink to={collection} />),
        Owner: ({ owner, burned, supply }) =>
          burned ? <Status is="BURNED" /> : owner ? <AccountLink to={owner} /> : counted(supply, 'unit'),
        Price: ({ price, priceAsset }) => price && <Amount of={price} asset={priceAsset} />,
      }}
    />
  );
}

export function HoldingList({ of, ...props }: ListProps<HoldingRowFragment> & { of: 'account' | 'token' }): ReactNode {
  return (
    <List
      {...props}
      empty="Nothing is held."
      numeric={['Units']}
      columns={{
        Holder: of === 'token' && (({ account }) => <AccountLink to={account} />),
        Token: of === 'account' && (({ token }) => <TokenLink to={token} />),
        Collection: of === 'account' && (({ collection }) => <CollectionLink to={collection} />),
        Units: ({ free, reserved }) =>
          whole(total([free, reserved])) + (reserved === '0' ? '' : ` (${whole(reserved)} reserved)`),
      }}
    />
  );
}

export function AttributeList(props: ListProps<AttributeRowFragment>): ReactNode {
  return (
    <List
      {...props}
      empty="No attributes."
      columns={{
        Key: ({ key, keyRaw }) => key ?? keyRaw,
        Value: ({ value, valueRaw }) => <ChainText>{value ?? valueRaw}</ChainText>,
      }}
    />
  );
}
