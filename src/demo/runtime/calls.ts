import { codecOf } from '../metadata/build.js';
import { assetCalls } from '../pallets/assets.js';
import { balanceCalls } from '../pallets/balances.js';
import { managerCalls } from '../pallets/communities.js';
import { kittyCalls } from '../pallets/kitties.js';
import { listingCalls } from '../pallets/listings.js';
import { membershipCalls } from '../pallets/memberships.js';
import { multiTokenCalls } from '../pallets/multi-tokens.js';
import { nftCalls } from '../pallets/nfts.js';
import { orderCalls } from '../pallets/orders.js';
import { paymentCalls } from '../pallets/payments.js';
import { preimageCalls } from '../pallets/preimages.js';
import { referendumCalls } from '../pallets/referenda.js';
import { systemCalls, timestampCalls, utilityCalls } from '../pallets/system.js';
import { voteCalls } from '../pallets/votes.js';
import type { State } from './state.js';
import { type Call, type Origin, variant } from './values.js';

const HANDLERS = {
  System: systemCalls,
  Timestamp: timestampCalls,
  Utility: utilityCalls,
  Preimage: preimageCalls,
  Balances: balanceCalls,
  Assets: assetCalls,
  Payments: paymentCalls,
  Listings: listingCalls,
  Orders: orderCalls,
  Communities: { ...membershipCalls, ...voteCalls },
  CommunityReferenda: referendumCalls,
  CommunityMemberships: nftCalls,
  CommunitiesManager: managerCalls,
  SubstrateKitties: kittyCalls,
  MultiTokens: multiTokenCalls,
};

type Handlers = typeof HANDLERS;
type Handler<Args> = (state: State, origin: Origin, args: Args) => void;

/** A call whose arguments are checked against its handler. */
export function call<Pallet extends keyof Handlers, Name extends keyof Handlers[Pallet] & string>(
  pallet: Pallet,
  name: Name,
  args: Handlers[Pallet][Name] extends Handler<infer Args> ? Args : never,
): Call {
  return variant(pallet, variant(name, args));
}

export const batch = (...calls: Call[]): Call => call('Utility', 'batch_all', { calls });
export const asTreasury = (inner: Call): Call => call('Communities', 'dispatch_as_account', { call: inner });
export const encodeCall = (value: Call): Uint8Array => codecOf<Call>('RuntimeCall').enc(value);

export function dispatch(state: State, origin: Origin, { type: pallet, value: { type: name, value } }: Call): void {
  const handler = (HANDLERS as Record<string, Record<string, Handler<never>>>)[pallet]?.[name];
  if (!handler) throw new Error(`The demo runtime has no handler for ${pallet}.${name}.`);
  handler(state, origin, value as never);
}
