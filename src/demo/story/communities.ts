import { utf8 } from '../bytes.js';
import { membersOf, rankOf } from '../pallets/memberships.js';
import { asTreasury, batch, call } from '../runtime/calls.js';
import { type AccountId, addressOf, type Call, variant } from '../runtime/values.js';
import { DAYS, UNIT } from '../shapes/constants.js';
import { type Cast, DOLLAR, DOLLARS, someoneBut } from './cast.js';
import { CHARTERS, type Community, trackFor } from './charters.js';
import { runProposals } from './proposals.js';
import { runShop } from './shop.js';
import type { Scenario, Stage } from './stage.js';

const SEATS = 11;
const FOUNDERS = 7;
const SEAT_PRICE = UNIT / 4n;
const TOP_RANK = 5;

export function runCommunities(stage: Stage, cast: Cast): void {
  const stock = { amount: SEATS * (CHARTERS.length + 1), starting_at: 0, price: SEAT_PRICE, tank_config: {} };
  stage.asRoot(call('CommunitiesManager', 'create_memberships', stock));
  // An account can be the admin of one community only.
  const admins = stage.random.deck(cast.people);
  CHARTERS.forEach((charter, index) => {
    const community = { ...charter, admin: admins.next().value };
    stage.start(founding(stage, cast, community, index * SEATS), 3 + index * DAYS);
  });
}

function* founding(stage: Stage, cast: Cast, community: Community, firstSeat: number): Scenario {
  const { id, admin, method, token } = community;
  const treasury = variant('Index', id);
  const share = method?.type === 'CommunityAsset' ? method.value[0] : undefined;
  if (share) {
    stage.asRoot(call('Assets', 'force_create', { id: share, owner: treasury, is_sufficient: false, min_balance: 1n }));
    yield 3;
  }
  const registration = { community_id: id, name: utf8(community.name), first_admin: addressOf(admin) };
  const rules = { maybe_decision_method: method, maybe_track_info: trackFor(community) };
  stage.sign(admin, call('CommunitiesManager', 'register', { ...registration, ...rules }));
  yield 1;

  stage.sign(cast.bank, call('Balances', 'transfer_keep_alive', { dest: treasury, value: 400n * UNIT }));
  stage.sign(cast.bank, call('Assets', 'mint', { id: DOLLAR, beneficiary: treasury, amount: 3_000n * DOLLARS }));
  const purchases = Array.from({ length: SEATS }, (_, seat) =>
    call('CommunityMemberships', 'buy_item', { collection: 0, item: firstSeat + seat, bid_price: SEAT_PRICE }),
  );
  stage.sign(admin, asTreasury(batch(...purchases)));
  if (share && token) {
    const description = { name: utf8(token.name), symbol: utf8(token.symbol), decimals: 2 };
    stage.sign(admin, asTreasury(call('Assets', 'set_metadata', { id: share, ...description })));
  }

  stage.sign(admin, admission(stage, community, admin));
  for (let founders = 1; founders < FOUNDERS; founders++) {
    yield 1;
    stage.sign(admin, admission(stage, community, outsider(stage, cast, id)));
  }
  if (method?.type === 'Rank') {
    const promotions = membersOf(stage.state, id).flatMap(({ membership_id }) =>
      Array.from({ length: stage.random.between(1, 3) }, () => call('Communities', 'promote', { membership_id })),
    );
    stage.sign(admin, batch(...promotions));
  }

  stage.start(roster(stage, cast, community));
  stage.start(dues(stage, community));
  runProposals(stage, cast, community);
  if (community.goods) stage.start(runShop(stage, cast, community, community.goods));
}

function outsider(stage: Stage, cast: Cast, community: number): AccountId {
  return someoneBut(stage.random, cast, ...membersOf(stage.state, community).map(({ who }) => who));
}

/** Where votes are cast in an asset, a new member gets some. */
function admission({ random }: Stage, { method }: Community, newcomer: AccountId): Call {
  const who = addressOf(newcomer);
  const admit = call('Communities', 'add_member', { who });
  if (method?.type !== 'CommunityAsset') return admit;
  const shares = { id: method.value[0], beneficiary: who, amount: random.amount(400, 900, 100n) };
  return batch(admit, asTreasury(call('Assets', 'mint', shares)));
}

/** The admin admits, promotes, demotes and removes members. */
function* roster(stage: Stage, cast: Cast, community: Community): Scenario {
  const { state, random } = stage;
  const { id, admin } = community;
  for (const change of random.deck(['admit', 'admit', 'promote', 'promote', 'promote', 'demote', 'remove'])) {
    yield random.between(12, 36);
    const members = membersOf(state, id);
    const { who, membership_id } = random.pick(members);
    const rank = rankOf(state, id, membership_id);
    if (change === 'admit' && members.length < SEATS) {
      stage.sign(admin, admission(stage, community, outsider(stage, cast, id)));
    } else if (change === 'remove' && who !== admin && members.length >= FOUNDERS) {
      stage.sign(admin, call('Communities', 'remove_member', { who: addressOf(who), membership_id }));
    } else if (change === 'promote' && rank < TOP_RANK) {
      stage.sign(admin, call('Communities', 'promote', { membership_id }));
    } else if (change === 'demote' && rank > 0) {
      stage.sign(admin, call('Communities', 'demote', { membership_id }));
    }
  }
}

function* dues(stage: Stage, { id }: Community): Scenario {
  const { random } = stage;
  const treasury = variant('Index', id);
  for (;;) {
    yield random.between(8, 30);
    const { who } = random.pick(membersOf(stage.state, id));
    const payment = random.chance(50)
      ? call('Balances', 'transfer_keep_alive', { dest: treasury, value: random.amount(4, 20, UNIT) })
      : call('Assets', 'transfer_keep_alive', {
          id: DOLLAR,
          target: treasury,
          amount: random.amount(30, 150, DOLLARS),
        });
    stage.sign(who, payment);
  }
}
