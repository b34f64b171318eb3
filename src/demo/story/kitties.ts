import type { Hex } from '../../chain/values.js';
import { kittiesOf, kittyOf } from '../pallets/kitties.js';
import { call } from '../runtime/calls.js';
import type { AccountId } from '../runtime/values.js';
import { DAYS, UNIT } from '../shapes/constants.js';
import { type Cast, someoneBut } from './cast.js';
import type { Scenario, Stage } from './stage.js';

const LITTER = 24;

/** Kitties are born one by one. None can be burned, so their number has an end. */
export function* runKitties(stage: Stage, cast: Cast): Scenario {
  const { random, state } = stage;
  for (let born = 0; born < LITTER; born++) {
    const owner = random.pick(cast.people);
    const isBorn = stage.sign(owner, call('SubstrateKitties', 'create_kitty', {}));
    const kitty = isBorn && kittiesOf(state, owner).at(-1);
    if (kitty) stage.start(trading(stage, cast, kitty), random.between(2, 3 * DAYS));
    yield random.between(4, DAYS);
  }
}

/** A kitty is offered. It sells, perhaps after a low bid and a discount, or is withdrawn or given away. */
function* trading(stage: Stage, cast: Cast, kitty_id: Hex): Scenario {
  const { random } = stage;
  const owner = (): AccountId => kittyOf(stage.state, kitty_id).owner;
  const ask = (new_price: bigint | undefined): unknown =>
    stage.sign(owner(), call('SubstrateKitties', 'set_price', { kitty_id, new_price }));
  for (const ending of random.deck(['sale', 'sale', 'haggle', 'withdrawal', 'gift'] as const)) {
    const to = someoneBut(random, cast, owner());
    const bid = (bid_price: bigint): unknown =>
      stage.sign(to, call('SubstrateKitties', 'buy_kitty', { kitty_id, bid_price }));
    const price = random.amount(5, 60, UNIT);
    ask(price);
    yield random.between(DAYS, 5 * DAYS);

    if (ending === 'sale') bid(price);
    if (ending === 'withdrawal') ask(undefined);
    if (ending === 'gift') stage.sign(owner(), call('SubstrateKitties', 'transfer', { to, kitty_id }));
    if (ending === 'haggle') {
      const offer = (price * 4n) / 5n;
      bid(offer);
      yield random.between(2, 12);
      ask(offer);
      yield random.between(1, 6);
      bid(offer);
    }
    yield random.between(3 * DAYS, 10 * DAYS);
  }
}
