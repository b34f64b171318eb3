import { utf8 } from '../bytes.js';
import type { ListingId } from '../pallets/listings.js';
import type { InventoryId } from '../pallets/nfts.js';
import { asTreasury, batch, call } from '../runtime/calls.js';
import type { AccountId } from '../runtime/values.js';
import { DAYS } from '../shapes/constants.js';
import { type Cast, DOLLAR, DOLLARS, someoneBut } from './cast.js';
import type { Community } from './charters.js';
import { idsIn, type Scenario, type Stage } from './stage.js';

const ENDINGS = ['delivered', 'delivered', 'delivered', 'gift', 'outOfStock', 'abandoned'] as const;
type Ending = (typeof ENDINGS)[number];

/** A community publishes a few goods at a time, and someone orders them. */
export function* runShop(stage: Stage, cast: Cast, { id, admin }: Community, goods: string[]): Scenario {
  const { random } = stage;
  const inventory_id: InventoryId = [id, 1];
  stage.sign(admin, call('Listings', 'create_inventory', { inventory_id }));
  let published = 0n;
  for (const ending of random.deck(ENDINGS)) {
    yield random.between(12, 2 * DAYS);
    const count = random.between(1, 2);
    const items = Array.from({ length: count }, (_, at): ListingId => [inventory_id, published + BigInt(at + 1)]);
    published += BigInt(count);
    const listings = items.map(([, id]) => {
      const maybe_price = { asset: DOLLAR, amount: random.amount(12, 60, DOLLARS) };
      return call('Listings', 'publish_item', { inventory_id, id, name: utf8(random.pick(goods)), maybe_price });
    });
    if (!stage.sign(admin, batch(...listings))) continue;
    stage.start(order(stage, cast, admin, items, ending), random.between(2, 40));
  }
}

function* order(stage: Stage, cast: Cast, admin: AccountId, items: ListingId[], ending: Ending): Scenario {
  const { random } = stage;
  const buyer = random.pick(cast.people);
  const recipient = ending === 'gift' ? someoneBut(random, cast, buyer) : undefined;
  const maybe_items = items.map((id): [ListingId, AccountId | undefined] => [id, recipient]);
  const cart = call('Orders', 'create_cart', { maybe_items });
  const [order_id] = idsIn(stage.sign(buyer, cart), 'CartCreated', 'order_id');
  if (order_id === undefined) return;
  yield random.between(1, 4);
  stage.sign(buyer, call('Orders', 'checkout', { order_id }));
  // The scheduler cancels a checkout that is never paid.
  if (ending === 'abandoned') return;

  yield random.between(1, 4);
  const events = stage.sign(buyer, call('Orders', 'pay', { order_id }));
  const payments = idsIn(events, 'PaymentCreated', 'payment_id');
  for (const payment_id of payments) {
    yield random.between(4, DAYS);
    if (ending === 'outOfStock') stage.sign(admin, asTreasury(call('Payments', 'cancel', { payment_id })));
    else stage.sign(buyer, call('Payments', 'release', { payment_id }));
  }
}
