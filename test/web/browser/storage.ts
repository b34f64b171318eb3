// What the pages must show, from the simulated chain's storage.
import { fromBufferToBase58 } from '@polkadot-api/substrate-bindings';
import { toBuffer } from '../../../src/chain/values.js';
import { PAYMENTS } from '../../../src/demo/pallets/escrow.js';
import { REFERENDA } from '../../../src/demo/pallets/polls.js';
import { SS58_PREFIX } from '../../../src/demo/shapes/constants.js';

export const addressOf = (key: string) => fromBufferToBase58(SS58_PREFIX)(toBuffer(key));
export const shortAddress = (key: string) => addressOf(key).replace(/^(.{6}).*(.{6})$/, '$1…$2');

/** The demo's amounts are small enough for a float. */
export const dollars = (amount: bigint) => (Number(amount) / 1e6).toLocaleString('en', { maximumFractionDigits: 6 });

export const openPolls = (state) =>
  state.entries(REFERENDA).flatMap(([[index], { type, value }]) => (type === 'Ongoing' ? { index, ...value } : []));

/** Soonest first. */
export const awaitedRefunds = (state) =>
  state
    .entries(PAYMENTS)
    .flatMap(([, payment]) =>
      payment.state.type === 'RefundRequested' ? { ...payment, due: payment.state.value.cancel_block } : [],
    )
    .sort((a, b) => a.due - b.due);
