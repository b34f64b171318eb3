import { getSs58AddressInfo } from '@polkadot-api/substrate-bindings';
import type { Entity, Field } from '../../model/types.js';
import { badInput } from '../errors.js';

/** 32 bytes, or the 20 of a chain with Ethereum's accounts. */
const HEX_ACCOUNT = /^0x([0-9a-f]{64}|[0-9a-f]{40})$/i;
/** Base 58 takes quadratic time to decode, so longer text is not tried. */
const LONGEST_ADDRESS = 64;
/** A checksum is slow, and a query can use one variable full of addresses hundreds of times. */
const REMEMBERED_ADDRESSES = 10_000;
const decoded = new Map<string, string | undefined>();

export function holdsAccounts(entity: Entity, field: Field): boolean {
  if (field.kind === 'strings') return field.name === 'accounts';
  return field.relation?.target === 'Account' || (entity.name === 'Account' && field.name === 'id');
}

export const isAddressField = (entity: Entity, field: Field): boolean =>
  entity.name === 'Account' && field.name === 'address';

/** The stored id for SS58 of any prefix, or for hex in either case. */
export function findAccountId(text: string): string | undefined {
  if (HEX_ACCOUNT.test(text)) return text.toLowerCase();
  if (text.length > LONGEST_ADDRESS) return undefined;
  if (decoded.size >= REMEMBERED_ADDRESSES) decoded.clear();
  if (!decoded.has(text)) decoded.set(text, decodeSs58(text));
  return decoded.get(text);
}

function decodeSs58(text: string): string | undefined {
  const address = getSs58AddressInfo(text);
  const hex = address.isValid ? `0x${Buffer.from(address.publicKey).toString('hex')}` : '';
  return HEX_ACCOUNT.test(hex) ? hex : undefined;
}

/** A mistyped address is refused, because an empty answer would say that the account has nothing. */
export function accountId(text: string): string {
  const id = findAccountId(text);
  if (id) return id;
  const shown = JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
  const reason = /^0x/i.test(text)
    ? 'Hex needs 64 digits after 0x.'
    : 'It is not SS58 with a correct checksum, nor 0x-hex.';
  throw badInput(`${shown} is not an account address. ${reason} Is it mistyped?`);
}
