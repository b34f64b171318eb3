import { endow } from '../pallets/balances.js';
import { accountOf } from '../pallets/system.js';
import { call } from '../runtime/calls.js';
import { addressOf } from '../runtime/values.js';
import { DAYS, UNIT } from '../shapes/constants.js';
import { castOf, type Cast } from './cast.js';
import { runFerry } from './ferry.js';
import { runKitties } from './kitties.js';
import type { Plot, Stage } from './stage.js';

/** Kitties and paratokens have a cast of their own, so that what they cost changes no other plot's course. */
export function openCollectors(stage: Stage): void {
  const { state, random } = stage;
  const cast = castOf(random);
  endow(state, cast.bank, 1_000_000n * UNIT);
  for (const person of cast.people) endow(state, person, random.amount(200, 900, UNIT));

  stage.start(runKitties(stage, cast), DAYS);
  stage.start(runFerry(stage, cast), DAYS);
  stage.start(topUps(stage, cast));
}

function* topUps(stage: Stage, { bank, people }: Cast): Plot {
  for (;;) {
    yield DAYS;
    for (const who of people.filter((person) => accountOf(stage.state, person).data.free < 100n * UNIT)) {
      stage.sign(bank, call('Balances', 'transfer_keep_alive', { dest: addressOf(who), value: 200n * UNIT }));
    }
  }
}
