import { utf8 } from '../bytes.js';
import { DEFAULT_CONFIG, MEMBERSHIPS } from '../pallets/nfts.js';
import { batch, call } from '../runtime/calls.js';
import { type AccountId, addressOf, variant } from '../runtime/values.js';
import { DAYS, UNIT } from '../shapes/constants.js';
import { type Cast, someoneBut } from './cast.js';
import type { Scenario, Stage } from './stage.js';

interface Gallery {
  /** The id that the chain gives it: collections are numbered in the order of their creation, after the stock. */
  collection: number;
  name: string;
  size: number;
  trait: string;
  values: string[];
}

const GALLERIES: Gallery[] = [
  { collection: 1, name: 'Harbour Murals', size: 12, trait: 'palette', values: ['ochre', 'indigo', 'coral', 'moss'] },
  { collection: 2, name: 'River Birds', size: 16, trait: 'species', values: ['heron', 'kingfisher', 'dipper'] },
];

const json = (value: object): Uint8Array => utf8(JSON.stringify(value));

export function runGalleries(stage: Stage, cast: Cast): void {
  for (const gallery of GALLERIES) stage.start(exhibit(stage, cast, gallery), gallery.collection * 2 * DAYS);
}

function* exhibit(stage: Stage, cast: Cast, { collection, name, size, trait, values }: Gallery): Scenario {
  const { random } = stage;
  const artist = random.pick(cast.people);
  const config = { ...DEFAULT_CONFIG, max_supply: size };
  stage.asRoot(call('CommunityMemberships', 'force_create', { owner: addressOf(artist), config }));
  yield 3;
  stage.sign(artist, call('CommunityMemberships', 'set_collection_metadata', { collection, data: json({ name }) }));

  for (let item = 1; item <= size; item++) {
    yield random.between(2, DAYS);
    const attribute = { namespace: variant('CollectionOwner'), key: utf8(trait), value: utf8(random.pick(values)) };
    const minting = batch(
      call('CommunityMemberships', 'mint', { collection, item, mint_to: addressOf(artist) }),
      call('CommunityMemberships', 'set_metadata', { collection, item, data: json({ name: `${name} #${item}` }) }),
      call('CommunityMemberships', 'set_attribute', { collection, maybe_item: item, ...attribute }),
    );
    if (stage.sign(artist, minting)) stage.start(trading(stage, cast, collection, item), random.between(1, DAYS));
  }
}

/** An artwork is offered, and then sold or withdrawn. Now and then it is given away. */
function* trading(stage: Stage, cast: Cast, collection: number, item: number): Scenario {
  const { random } = stage;
  const holder = (): AccountId => MEMBERSHIPS.ownerOf(stage.state, collection, item) ?? cast.bank;
  for (const ending of random.deck(['sale', 'sale', 'sale', 'withdrawal', 'gift'])) {
    const next = someoneBut(random, cast, holder());
    if (ending === 'gift') {
      stage.sign(holder(), call('CommunityMemberships', 'transfer', { collection, item, dest: addressOf(next) }));
    } else {
      const price = random.amount(20, 400, UNIT / 10n);
      stage.sign(holder(), call('CommunityMemberships', 'set_price', { collection, item, price }));
      yield random.between(4, 3 * DAYS);
      const purchase = call('CommunityMemberships', 'buy_item', { collection, item, bid_price: price });
      if (ending === 'sale') stage.sign(next, purchase);
      else stage.sign(holder(), call('CommunityMemberships', 'set_price', { collection, item, price: undefined }));
      // Someone else comes too late, and their extrinsic fails.
      if (random.chance(20)) stage.sign(someoneBut(random, cast, holder()), purchase);
    }
    yield random.between(3 * DAYS, 10 * DAYS);
  }
}
