import { toHex } from '../../chain/values.js';
import { utf8 } from '../bytes.js';

export const SS58_PREFIX = 2;
export const DECIMALS = 12;
export const UNIT = 10n ** BigInt(DECIMALS);
export const EXISTENTIAL_DEPOSIT = 33_333_333n;

/** A block stands for an hour, so that a few hundred of them cover weeks. */
export const BLOCK_SPAN_MS = 3_600_000;
export const DAYS = 24;

export const INCENTIVE_PERCENT = 10;
export const MAX_REMARK_LENGTH = 50;
export const REFUND_DELAY = 2 * DAYS;
export const CHECKOUT_LIFETIME = DAYS;

export const COMMUNITIES_PALLET_ID = toHex(utf8('kv/cmtys'));
export const SUBMISSION_DEPOSIT = UNIT / 10n;
export const UNDECIDING_TIMEOUT = 5 * DAYS;

export const MAX_KITTIES_OWNED = 6;
export const COLLECTION_DEPOSIT = 10n * UNIT;
export const ATTRIBUTE_DEPOSIT = UNIT / 20n;
