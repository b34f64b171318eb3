import type { LookupEntry } from '@polkadot-api/metadata-builders';
import { Blake2256, compact, u16 } from '@polkadot-api/substrate-bindings';
import type { Origin } from './block.js';
import type { Pallet } from './runtime/pallet.js';
import type { Runtime } from './runtime/runtime.js';
import { type Bytes, type Hex, isVariant, toBuffer, toHex, type Variant } from './values.js';

const ACCOUNT_BYTES = 32;
const DERIVED_ACCOUNT_TAG = Buffer.from('modlpy/utilisuba');

export function hashOf(...parts: Bytes[]): Hex {
  return toHex(Blake2256(Buffer.concat(parts.map(toBuffer))));
}

/** A community's treasury: "modl", the pallet's id and the community's, padded with zeros. */
export function treasuryAccount(
  { types }: Runtime,
  pallet: Pallet,
  idType: LookupEntry | undefined,
  community: unknown,
): Hex | undefined {
  const palletId = pallet.constant('PalletId') as Hex | undefined;
  if (!palletId || !idType) return undefined;
  const parts = [Buffer.from('modl'), toBuffer(palletId), types.codec(idType).enc(community)];
  return toHex(Buffer.concat(parts, ACCOUNT_BYTES));
}

export function communityAccount(runtime: Runtime, community: number): Hex | undefined {
  const pallet = runtime.palletWith('CommunityIdFor');
  return pallet && treasuryAccount(runtime, pallet, pallet.item('CommunityIdFor')?.valueType, community);
}

/** The account behind an address. On Kreivo, MultiAddress::Index(n) is community n. */
export function lookUpAccount(runtime: Runtime, address: unknown): Hex | undefined {
  if (!isVariant(address)) return typeof address === 'string' ? address : undefined;
  if (address.type === 'Index') return communityAccount(runtime, Number(address.value));
  return address.type === 'Id' ? (address.value as Hex) : undefined;
}

/** The account, if a runtime origin is a plain signed one. */
export function signerOf(caller: Variant): Hex | undefined {
  return caller.type === 'system' && isVariant(caller.value) && caller.value.type === 'Signed'
    ? (caller.value.value as Hex)
    : undefined;
}

export function originOf(runtime: Runtime, caller: Variant): Origin {
  const { community_id: community } = (caller.value ?? {}) as { community_id?: number };
  return community === undefined
    ? { account: signerOf(caller) }
    : { community, account: communityAccount(runtime, community) };
}

export function multisigAccount(signatories: Hex[], threshold: number): Hex {
  return hashOf(DERIVED_ACCOUNT_TAG, compact.enc(signatories.length), ...signatories.toSorted(), u16.enc(threshold));
}

export function derivativeAccount(owner: Hex, index: number): Hex {
  return hashOf(DERIVED_ACCOUNT_TAG, owner, u16.enc(index));
}

/** The pass account that a passkey's or key's credential signs in to, wherever the credential keeps its user id. */
export function passAccount(credential: unknown): Hex | undefined {
  if (typeof credential !== 'object' || credential === null || credential instanceof Uint8Array) return undefined;
  if ('user_id' in credential) return hashOf(Buffer.alloc(ACCOUNT_BYTES), credential.user_id as Hex);
  return Object.values(credential).map(passAccount).find(Boolean);
}
