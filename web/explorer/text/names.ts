import type {
  AssetNameFragment,
  Clock,
  CollectionNameFragment,
  CommunityNameFragment,
  PaymentNameFragment,
  ProposalNameFragment,
  TokenNameFragment,
} from '@generated/operations';
import { decimal, whole } from './numbers.js';

/** REFUND_REQUESTED, RefundRequested and refund_requested are all "Refund requested". */
export function words(name: string): string {
  const spaced = name.replace(/([a-z\d])([A-Z])/g, '$1 $2').replaceAll('_', ' ');
  return spaced.charAt(0).toUpperCase() + spaced.slice(1).toLowerCase();
}

export function shorten(text: string): string {
  return text.length > 16 ? `${text.slice(0, 6)}…${text.slice(-6)}` : text;
}

/** A name that is blank would leave a link with nothing to press. */
const given = (text: unknown): string | undefined => (typeof text === 'string' && text.trim() ? text : undefined);

/** By convention, metadata is JSON with a name, or the address of such a file. */
function nameIn(metadata: string | null): string | undefined {
  try {
    return given((JSON.parse(metadata ?? '') as { name?: unknown }).name);
  } catch {
    return undefined;
  }
}

export const communityName = ({ id, name }: CommunityNameFragment): string => given(name) ?? `Community ${id}`;

export const assetName = ({ id, symbol }: AssetNameFragment): string => given(symbol) ?? id;

export const BLOCK_NAMES: Record<Clock, string> = { LOCAL: 'block', RELAY: 'relay block' };

export const paymentName = ({ id, localId }: PaymentNameFragment): string => `Payment ${localId ?? id}`;

export function proposalName({ localId, metadata, callName }: ProposalNameFragment): string {
  const action = callName && words(callName.slice(callName.indexOf('.') + 1));
  return given(metadata) ?? `Proposal ${localId}${action ? `: ${action}` : ''}`;
}

export function collectionName({
  pallet,
  localId,
  metadata,
  community,
  archived,
  names,
}: CollectionNameFragment): string {
  const name = nameIn(metadata) ?? given(names.nodes[0]?.value);
  if (name) return name;
  // Only an inventory can be archived.
  if (community) return `${communityName(community)} ${archived === null ? 'memberships' : 'inventory'}`;
  return localId === null ? pallet : `${pallet} ${localId}`;
}

export function tokenName({ localId, metadata, names, listings }: TokenNameFragment): string {
  const name = nameIn(metadata) ?? given(names.nodes[0]?.value) ?? given(listings.nodes[0]?.name);
  return name ?? `Token ${shorten(localId)}`;
}

/** An amount's digits and its unit. An asset with no known decimals is counted in its smallest unit. */
export function amountParts(amount: string, asset: AssetNameFragment | null): [digits: string, unit: string] {
  if (!asset) return [whole(amount), 'units'];
  if (asset.decimals === null) return [whole(amount), `units of ${assetName(asset)}`];
  return [decimal(amount, asset.decimals), assetName(asset)];
}
