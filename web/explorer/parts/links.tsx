import type { ReactNode } from 'react';
import type {
  AccountNameFragment,
  AssetNameFragment,
  CollectionNameFragment,
  CommunityNameFragment,
  PaymentNameFragment,
  ProposalNameFragment,
  TokenNameFragment,
} from '@generated/operations';
import { useAddress } from '../frame/address.js';
import {
  assetName,
  collectionName,
  communityName,
  paymentName,
  proposalName,
  shorten,
  tokenName,
} from '../text/names.js';

type Link<Row> = (props: { to: Row | null }) => ReactNode;

function linkTo<Row extends { id: string }>(section: string, nameOf: (row: Row) => string): Link<Row> {
  return function RowLink({ to: row }) {
    const { to } = useAddress();
    return (
      row && (
        <a className="link" href={to(section, row.id)}>
          {clip(nameOf(row))}
        </a>
      )
    );
  };
}

/** A name can be as long as the chain lets a preimage be. */
const clip = (name: string): string => (name.length > 100 ? `${name.slice(0, 100)}…` : name);

export const CommunityLink = linkTo<CommunityNameFragment>('communities', communityName);
export const ProposalLink = linkTo<ProposalNameFragment>('proposals', proposalName);
export const PaymentLink = linkTo<PaymentNameFragment>('payments', paymentName);
export const CollectionLink = linkTo<CollectionNameFragment>('collections', collectionName);
export const TokenLink = linkTo<TokenNameFragment>('tokens', tokenName);
export const AssetLink = linkTo<AssetNameFragment>('assets', assetName);

export const AccountLink: Link<AccountNameFragment> = ({ to: account }) => {
  const { to } = useAddress();
  if (!account) return null;
  const { id, address, treasuryOf } = account;
  // The same colours wherever an account appears make it easier to follow than its letters do.
  const [first, second] = [359n, 353n].map((hues) => `oklch(72% 0.14 ${BigInt(id) % hues})`);
  return (
    <a className={treasuryOf ? 'link' : 'link address'} href={to('accounts', address)} title={address}>
      <span
        className="mark"
        data-treasury={!!treasuryOf}
        style={{ background: `linear-gradient(135deg in oklch, ${first}, ${second})` }}
      />
      {treasuryOf ? `${clip(communityName(treasuryOf))} treasury` : shorten(address)}
    </a>
  );
};
