import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import { describeType, fieldsOf, type Type } from '../../chain/runtime/types.js';

/** An instance of pallet-assets, and the pallets that keep its holds and freezes. */
export interface AssetPallets {
  assets: Pallet;
  holder: Pallet | undefined;
  freezer: Pallet | undefined;
}

/** Which of a runtime's pallets plays which part. Found by shape, since names and crates vary. */
export interface Layout {
  native: Pallet | undefined;
  assets: AssetPallets[];
  /** The assets that payments, votes and listings are in. */
  currency: AssetPallets | undefined;
  assetFees: Pallet | undefined;
  nfts: Pallet[];
  payments: Pallet | undefined;
  communities: Pallet | undefined;
  manager: Pallet | undefined;
  tracks: Pallet | undefined;
  referenda: Pallet | undefined;
  memberships: Pallet | undefined;
  listings: Pallet | undefined;
  catalog: Pallet | undefined;
  orders: Pallet | undefined;
  pass: Pallet | undefined;
}

const keyType = (pallet: Pallet | undefined, item: string, position = 0): Type | undefined =>
  pallet?.item(item)?.keyTypes[position];
const eventField = (pallet: Pallet | undefined, event: string, field: string): Type | undefined =>
  fieldsOf(pallet?.events[event])[field];
const same = (a: Type | undefined, b: Type | undefined): boolean => !!a && !!b && describeType(a) === describeType(b);

export function findLayout({ pallets }: Runtime): Layout {
  const withStorage = (...items: string[]): Pallet[] => pallets.filter((pallet) => pallet.hasStorage(...items));
  const withEvents = (...events: string[]): Pallet[] => pallets.filter((pallet) => pallet.hasEvents(...events));

  const assets = withStorage('Asset', 'Account', 'Metadata').map((instance) => {
    const companion = (item: string): Pallet | undefined =>
      closest(
        instance.name,
        withStorage(item).filter((pallet) => same(keyType(pallet, item), keyType(instance, 'Asset'))),
      );
    return { assets: instance, holder: companion('BalancesOnHold'), freezer: companion('FrozenBalances') };
  });
  const nfts = withStorage('Collection', 'Item', 'ItemConfigOf');
  const nftsKeyedBy = (type: Type | undefined): Pallet[] =>
    nfts.filter((pallet) => same(keyType(pallet, 'Collection'), type));
  const payments = withEvents('PaymentCreated', 'PaymentRefunded').find((pallet) => pallet.hasStorage('Payment'));
  const paidIn = eventField(payments, 'PaymentCreated', 'asset');
  const [communities] = withStorage('Info', 'CommunityIdFor');
  const memberships = nftsKeyedBy(keyType(communities, 'Info'));
  const [listings] = withEvents('InventoryCreated', 'ItemPublished');
  return {
    native: withEvents('Transfer').find((pallet) => pallet.item('TotalIssuance')?.keyTypes.length === 0),
    assets,
    currency: assets.find((instance) => same(keyType(instance.assets, 'Asset'), paidIn)) ?? assets[0],
    assetFees: withEvents('AssetTxFeePaid')[0],
    nfts,
    payments,
    communities,
    manager: communities && withEvents('CommunityRegistered')[0],
    tracks: communities && closest('Communit', withStorage('Tracks', 'OriginToTrackId')),
    referenda: communities && withStorage('ReferendumInfoFor').find(hasCommunityTally),
    memberships: memberships.find(({ name }) => /member/i.test(name)) ?? memberships[0],
    listings,
    catalog: nftsKeyedBy(eventField(listings, 'ItemPublished', 'inventory_id'))[0],
    orders: listings && withEvents('CartCreated', 'OrderCheckout')[0],
    pass: withStorage('Devices').find((pallet) => pallet.hasEvents('Registered')),
  };
}

/** A ranked collective's tally has the same three fields, but bare_ayes first. */
function hasCommunityTally(referenda: Pallet): boolean {
  const fields = Object.keys(fieldsOf(eventField(referenda, 'Confirmed', 'tally')));
  return fields[0] === 'ayes' && fields.includes('bare_ayes');
}

/** Where shapes cannot tell instances apart, their names do: AssetsHolder goes with Assets. */
function closest(prefix: string, candidates: Pallet[]): Pallet | undefined {
  return (
    candidates.find(({ name }) => name.startsWith(prefix)) ?? (candidates.length === 1 ? candidates[0] : undefined)
  );
}
