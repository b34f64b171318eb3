import { u16 } from '@polkadot-api/substrate-bindings';
import { type Hex, toBuffer, type Variant as AnyVariant } from '../../chain/values.js';
import { padded, utf8 } from '../bytes.js';
import { COMMUNITIES_PALLET_ID } from '../shapes/constants.js';

/** An enum's value. It holds nothing unless a type is given. */
export type Variant<Name extends string = string, Value = undefined> = AnyVariant<Name, Value>;

export function variant<Name extends string>(type: Name): Variant<Name>;
export function variant<Name extends string, Value>(type: Name, value: Value): Variant<Name, Value>;
export function variant(type: string, value?: unknown): Variant<string, unknown> {
  return { type, value };
}

export type AccountId = Hex;
export type Address = Variant<'Id', AccountId> | Variant<'Index', number>;
export type AssetId = Variant<'Here', number> | Variant<'Sibling', { id: number; pallet: number; index: number }>;
export type Origin =
  | Variant<'system', Variant<'Root'> | Variant<'None'> | Variant<'Signed', AccountId>>
  | Variant<'Communities', { community_id: number; subset: undefined }>;

/** A pallet's name around the name and the fields of one of its calls or events. */
export type Call = Variant<string, Variant<string, unknown>>;
export type Event = Call;

export const ROOT: Origin = variant('system', variant('Root'));
export const signed = (who: AccountId): Origin => variant('system', variant('Signed', who));
export const communityOrigin = (id: number): Origin => variant('Communities', { community_id: id, subset: undefined });

export const CHAIN_TREASURY = padded(32, utf8('modlpy/trsry'));
const COMMUNITY_PREFIX = padded(12, utf8('modl'), toBuffer(COMMUNITIES_PALLET_ID));
/** Not chain/accounts.ts's: tests compare the index with this, so it must not share that one's mistakes. */
export const communityAccount = (id: number): AccountId => padded(32, toBuffer(COMMUNITY_PREFIX), u16.enc(id));
export const isCommunityAccount = (who: AccountId): boolean => who.startsWith(COMMUNITY_PREFIX);

export const addressOf = (who: AccountId): Address => variant('Id', who);
export const accountAt = (address: Address): AccountId =>
  address.type === 'Id' ? address.value : communityAccount(address.value);

export const larger = (a: bigint, b: bigint): bigint => (a > b ? a : b);
export const percentOf = (amount: bigint, percent: number): bigint => (amount * BigInt(percent)) / 100n;
