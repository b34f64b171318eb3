// One lap of a market, played by the demo chain's runtime.
import { Archive } from '../../dist/src/rpc-server/archive.js';
import { DEMO_CHAIN } from '../../dist/src/demo/chain.js';
import { endow } from '../../dist/src/demo/pallets/balances.js';
import { DEFAULT_CONFIG, MEMBERSHIPS } from '../../dist/src/demo/pallets/nfts.js';
import { EVENTS } from '../../dist/src/demo/pallets/system.js';
import { call, dispatch } from '../../dist/src/demo/runtime/calls.js';
import { applyInherent } from '../../dist/src/demo/runtime/extrinsics.js';
import { State } from '../../dist/src/demo/runtime/state.js';
import { addressOf, CHAIN_TREASURY, ROOT, signed, variant } from '../../dist/src/demo/runtime/values.js';
import { UNIT } from '../../dist/src/demo/shapes/constants.js';
import { CENT, DOLLAR, DOLLARS } from '../../dist/src/demo/story/cast.js';
import { Random } from '../../dist/src/demo/story/random.js';
import { idsIn, Stage } from '../../dist/src/demo/story/stage.js';

export const LAP_BLOCKS = 100;
const PEOPLE = 1000;
const ASSETS = [DOLLAR, variant('Sibling', { ...DOLLAR.value, index: 1337 })];

/** Each block has `mix` transfers, gifts of a token and new payments, and releases the payments of the one before. */
export function playLap(mix) {
  const random = new Random('market');
  const state = new State(dispatch);
  const stage = new Stage(state, random);
  const people = Array.from({ length: PEOPLE }, () => random.key());
  const archive = new Archive(DEMO_CHAIN);
  const sign = (who, ...named) => stage.sign(who, call(...named)) ?? failed(named);
  const someoneBut = (who) => addressOf(people[(people.indexOf(who) + random.between(1, PEOPLE - 1)) % PEOPLE]);
  const sum = () => ({ asset: random.pick(ASSETS), amount: random.amount(100, 5000, CENT) });
  let open = [];

  function* trade() {
    for (; ; yield 1) {
      for (const { sender, payment_id } of open) sign(sender, 'Payments', 'release', { payment_id });
      for (let count = 0; count < mix.transfers; count++) {
        const [sender, { asset, amount }] = [random.pick(people), sum()];
        sign(sender, 'Assets', 'transfer_keep_alive', { id: asset, target: someoneBut(sender), amount });
      }
      for (let count = 0; count < mix.gifts; count++) {
        const item = random.between(0, PEOPLE - 1);
        const owner = MEMBERSHIPS.ownerOf(state, 0, item);
        sign(owner, 'CommunityMemberships', 'transfer', { collection: 0, item, dest: someoneBut(owner) });
      }
      open = Array.from({ length: state.height < LAP_BLOCKS ? mix.payments : 0 }, () => {
        const sender = random.pick(people);
        const events = sign(sender, 'Payments', 'pay', { beneficiary: someoneBut(sender), ...sum() });
        return { sender, payment_id: idsIn(events, 'PaymentCreated', 'payment_id')[0] };
      });
    }
  }

  fund(state, people);
  archive.append({ height: 0, hash: '0', extrinsics: [], payments: [] }, state.commit());
  stage.start(trade());
  let emptyEvents;
  for (state.height = 1; state.height <= LAP_BLOCKS; state.height++) {
    Object.assign(state, { events: [], phase: variant('ApplyExtrinsic', 0) });
    const inherent = applyInherent(state, call('Timestamp', 'set', { now: 0n }));
    emptyEvents ??= EVENTS.encodeValue(state.events);
    const released = open;
    const [, ...extrinsics] = stage.perform([inherent]);
    state.set(EVENTS, [], state.events);
    archive.append({ height: state.height, extrinsics, payments: [...released, ...open] }, state.commit());
  }
  return { archive, emptyEvents };
}

function fund(state, people) {
  const [bank] = people;
  const owner = addressOf(bank);
  endow(state, CHAIN_TREASURY, 1000n * UNIT);
  for (const id of ASSETS) {
    state.dispatch(ROOT, call('Assets', 'force_create', { id, owner, is_sufficient: true, min_balance: CENT }));
  }
  state.dispatch(ROOT, call('CommunityMemberships', 'force_create', { owner, config: DEFAULT_CONFIG }));
  for (const [item, who] of people.entries()) {
    endow(state, who, 1000n * UNIT);
    MEMBERSHIPS.mint(state, 0, item, who);
    for (const id of ASSETS) {
      const grant = { id, beneficiary: addressOf(who), amount: 100_000n * DOLLARS };
      state.dispatch(signed(bank), call('Assets', 'mint', grant));
    }
  }
}

function failed([pallet, name]) {
  throw new Error(`${pallet}.${name} failed in the generated market.`);
}
