import { utf8 } from '../bytes.js';
import { freeBalance } from '../pallets/assets.js';
import { endow } from '../pallets/balances.js';
import { DEFAULT_CONFIG } from '../pallets/nfts.js';
import { accountOf } from '../pallets/system.js';
import { call } from '../runtime/calls.js';
import { type AccountId, addressOf, type Call, CHAIN_TREASURY, ROOT, signed } from '../runtime/values.js';
import { DAYS, UNIT } from '../shapes/constants.js';
import { type Cast, castOf, CENT, DOLLAR, DOLLARS } from './cast.js';
import { runCommunities } from './communities.js';
import { runFerry } from './ferry.js';
import { runGalleries } from './galleries.js';
import { runKitties } from './kitties.js';
import { runPayments } from './payments.js';
import type { Scenario, Stage } from './stage.js';

const mintDollars = (who: AccountId, amount: bigint): Call =>
  call('Assets', 'mint', { id: DOLLAR, beneficiary: addressOf(who), amount });

/** Writes the genesis state, and starts the scenarios that all others come from. */
export function openStory(stage: Stage): void {
  const { state, random } = stage;
  const cast = castOf(random);
  const bank = signed(cast.bank);
  const owner = addressOf(cast.bank);

  endow(state, cast.bank, 10_000_000n * UNIT);
  endow(state, CHAIN_TREASURY, 1_000n * UNIT);
  state.dispatch(ROOT, call('Assets', 'force_create', { id: DOLLAR, owner, is_sufficient: true, min_balance: CENT }));
  const description = { name: utf8('Demo Dollar'), symbol: utf8('DEMOUSD'), decimals: 6 };
  state.dispatch(bank, call('Assets', 'set_metadata', { id: DOLLAR, ...description }));
  for (const person of cast.people) {
    endow(state, person, random.amount(200, 900, UNIT));
    state.dispatch(bank, mintDollars(person, random.amount(1_000, 6_000, DOLLARS)));
  }
  const stock = { owner: addressOf(CHAIN_TREASURY), config: DEFAULT_CONFIG };
  state.dispatch(ROOT, call('CommunityMemberships', 'force_create', stock));

  runCommunities(stage, cast);
  runPayments(stage, cast);
  runGalleries(stage, cast);
  stage.start(topUps(stage, cast, 12, [topUpDollars, topUpNative]));
}

/** Kitties and paratokens have a cast of their own, so that what they cost changes nothing in the others. */
export function openCollectors(stage: Stage): void {
  const { state, random } = stage;
  const cast = castOf(random);
  endow(state, cast.bank, 1_000_000n * UNIT);
  for (const person of cast.people) endow(state, person, random.amount(200, 900, UNIT));

  stage.start(runKitties(stage, cast), DAYS);
  stage.start(runFerry(stage, cast), DAYS);
  stage.start(topUps(stage, cast, DAYS, [topUpNative]));
}

type TopUp = (stage: Stage, bank: AccountId, who: AccountId) => void;

/** Fees and deposits drain accounts, and the story has no end. */
function* topUps(stage: Stage, { bank, people }: Cast, period: number, currencies: TopUp[]): Scenario {
  for (;;) {
    yield period;
    for (const who of people) {
      for (const topUp of currencies) topUp(stage, bank, who);
    }
  }
}

function topUpDollars(stage: Stage, bank: AccountId, who: AccountId): void {
  if (freeBalance(stage.state, DOLLAR, who) >= 1_000n * DOLLARS) return;
  stage.sign(bank, mintDollars(who, 2_000n * DOLLARS));
}

function topUpNative(stage: Stage, bank: AccountId, who: AccountId): void {
  if (accountOf(stage.state, who).data.free >= 100n * UNIT) return;
  stage.sign(bank, call('Balances', 'transfer_keep_alive', { dest: addressOf(who), value: 200n * UNIT }));
}
