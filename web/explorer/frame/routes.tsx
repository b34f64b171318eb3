import type { ReactNode } from 'react';
import { AccountView } from '../views/account.js';
import { AssetView } from '../views/asset.js';
import { CollectionView } from '../views/collection.js';
import { CommunitiesView } from '../views/communities.js';
import { CommunityView } from '../views/community.js';
import { OverviewView } from '../views/overview.js';
import { PaymentView } from '../views/payment.js';
import { PaymentsView } from '../views/payments.js';
import { ProposalView } from '../views/proposal.js';
import { ProposalsView } from '../views/proposals.js';
import { RefundsView } from '../views/refunds.js';
import { SearchView } from '../views/search.js';
import { TokenView } from '../views/token.js';
import { TokensView } from '../views/tokens.js';
import { useAddress } from './address.js';
import { Notice } from './view.js';

const VIEWS = new Map<string, () => ReactNode>([
  ['', OverviewView],
  ['communities', CommunitiesView],
  ['communities/:id', CommunityView],
  ['proposals', ProposalsView],
  ['proposals/:id', ProposalView],
  ['payments', PaymentsView],
  ['payments/:id', PaymentView],
  ['refunds', RefundsView],
  ['tokens', TokensView],
  ['tokens/:id', TokenView],
  ['collections/:id', CollectionView],
  ['assets/:id', AssetView],
  ['accounts/:id', AccountView],
  ['search', SearchView],
]);

export function Route(): ReactNode {
  const { section, id } = useAddress();
  const Shown = VIEWS.get(id ? `${section}/:id` : section);
  return Shown ? (
    <Shown />
  ) : (
    <Notice title="Not found">The explorer has no page at this address. Try the search box.</Notice>
  );
}
