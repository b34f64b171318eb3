import { utf8 } from '../bytes.js';
import { type MintParams, unitsOf } from '../pallets/multi-tokens.js';
import { batch, call } from '../runtime/calls.js';
import { type AccountId, addressOf, type Call, variant } from '../runtime/values.js';
import { DAYS, UNIT } from '../shapes/constants.js';
import { type Cast, someoneBut } from './cast.js';
import type { Scenario, Stage } from './stage.js';

/** The id that the chain gives its first collection. */
const collection_id = 0n;
const TICKET = 1n;
const FARE = UNIT / 2n;
const BOOKLET = 10n;
const ROUTES = ['North Quay', 'Lighthouse', 'Salt Marsh', 'Old Shipyard', 'Outer Islands'];

const mint = (to: AccountId, params: MintParams): Call =>
  call('MultiTokens', 'mint', { recipient: addressOf(to), collection_id, params });
const describe = (token_id: bigint | undefined, key: string, value: string): Call =>
  call('MultiTokens', 'set_attribute', { collection_id, token_id, key: utf8(key), value: utf8(value) });

function transfer(to: AccountId, token_id: bigint, amount: bigint): Call {
  const params = variant('Simple', { token_id, amount, keep_alive: false } as const);
  return call('MultiTokens', 'transfer', { recipient: addressOf(to), collection_id, params });
}

/** The cast's bank runs a ferry. Its tickets are one token of many units, and each route has one pass, an NFT. */
export function* runFerry(stage: Stage, cast: Cast): Scenario {
  const { random } = stage;
  const tickets = { token_id: TICKET, initial_supply: 20n * BOOKLET, unit_price: UNIT / 100n, cap: undefined };
  const opening = batch(
    call('MultiTokens', 'create_collection', { descriptor: { mint: { force_single_mint: false } } }),
    describe(undefined, 'name', 'Harbour Ferry'),
    mint(cast.bank, variant('CreateToken', tickets)),
    describe(TICKET, 'name', 'Ferry ticket'),
  );
  stage.sign(cast.bank, opening);
  stage.every(8, 20, () => booklet(stage, cast, random.pick(cast.people)));

  for (const [index, route] of ROUTES.entries()) {
    yield random.between(DAYS, 2 * DAYS);
    const token_id = TICKET + 1n + BigInt(index);
    const holder = random.pick(cast.people);
    const pass = { token_id, initial_supply: 1n, unit_price: UNIT, cap: variant('SingleMint') };
    const attributes = [describe(token_id, 'name', `${route} pass`), describe(token_id, 'route', route)];
    stage.sign(cast.bank, batch(mint(holder, variant('CreateToken', pass)), ...attributes));
    stage.start(lending(stage, cast, token_id, holder), random.between(2 * DAYS, 8 * DAYS));
  }
}

/** Someone buys ten tickets, and perhaps gives a few away. */
function* booklet(stage: Stage, cast: Cast, buyer: AccountId): Scenario {
  const { random, state } = stage;
  const payment = call('Balances', 'transfer_keep_alive', { dest: addressOf(cast.bank), value: BOOKLET * FARE });
  if (!stage.sign(buyer, payment)) return;
  if (unitsOf(state, cast.bank, [collection_id, TICKET]) < BOOKLET) {
    stage.sign(cast.bank, mint(cast.bank, variant('Mint', { token_id: TICKET, amount: 20n * BOOKLET })));
  }
  stage.sign(cast.bank, transfer(buyer, TICKET, BOOKLET));
  yield random.between(1, DAYS);
  const friend = someoneBut(random, cast, buyer);
  const gift = random.chance(40) ? random.amount(1, 4, 1n) : 0n;
  const isGiven = gift > 0n && stage.sign(buyer, transfer(friend, TICKET, gift));
  if (isGiven) stage.start(crossings(stage, friend, gift), DAYS);
  yield* crossings(stage, buyer, BOOKLET - gift);
}

/** Each passenger burns a ticket, and up to three travel together. */
function* crossings(stage: Stage, who: AccountId, tickets: bigint): Scenario {
  for (let left = tickets; left > 0n;) {
    const amount = stage.random.amount(1, Math.min(3, Number(left)), 1n);
    const params = { token_id: TICKET, amount, keep_alive: false, remove_token_storage: false } as const;
    stage.sign(who, call('MultiTokens', 'burn', { collection_id, params }));
    left -= amount;
    yield stage.random.between(DAYS, 5 * DAYS);
  }
}

function* lending(stage: Stage, cast: Cast, pass: bigint, firstHolder: AccountId): Scenario {
  for (let holder = firstHolder; ;) {
    const next = someoneBut(stage.random, cast, holder);
    if (stage.sign(holder, transfer(next, pass, 1n))) holder = next;
    yield stage.random.between(4 * DAYS, 12 * DAYS);
  }
}
