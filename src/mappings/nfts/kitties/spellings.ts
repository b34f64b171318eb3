import type { ChainEvent } from '../../../chain/block.js';
import type { Hex, Integer } from '../../../chain/values.js';
import { each } from '../../engine/adapter.js';
import {
  account,
  anything,
  type Fields,
  integer,
  optional,
  type Shape,
  struct,
  type ValuesOf,
} from '../../engine/shapes.js';

/** What an event of any copy of the tutorial says. A birth may lack its id, which storage must then give. */
export type Birth = { kind: 'birth'; owner: Hex; id?: unknown; kitty?: unknown };
export type Move = { kind: 'move'; id: unknown; from: Hex | undefined; to: Hex; paid?: Integer };
export type Pricing = { kind: 'pricing'; id: unknown; price: Integer | undefined };
export type KittyFact = Birth | Move | Pricing;

interface Spelling<Fact> {
  shape: Shape<unknown>;
  read(event: ChainEvent): Fact;
}

/** For each event, its spellings. The first that fits the runtime is used. */
export type Spellings<Fact> = Record<string, Spelling<Fact>[]>;

const ID_NAMES = ['kitty', 'kitty_id', 'collectible'];
const asking = optional(integer);

function spelling<F extends Fields, Fact>(
  fields: F,
  read: (fields: ValuesOf<F>, event: ChainEvent) => Fact,
): Spelling<Fact> {
  return { shape: struct(fields), read: (event) => read(event.fields as ValuesOf<F>, event) };
}

/** An event with these fields and a kitty's id, under any of the names that copies give it. */
function withId<F extends Fields, Fact>(fields: F, read: (id: unknown, fields: ValuesOf<F>) => Fact): Spelling<Fact>[] {
  return ID_NAMES.map((name) => spelling({ [name]: anything, ...fields }, (e) => read(e[name], e)));
}

const birth = (owner: Hex, id?: unknown, kitty?: unknown): Birth => ({ kind: 'birth', owner, id, kitty });
const pricing = (id: unknown, price: Integer | undefined): Pricing => ({ kind: 'pricing', id, price });
const move = (id: unknown, from: Hex | undefined, to: Hex, paid?: Integer): Move => ({
  kind: 'move',
  id,
  from,
  to,
  paid,
});

const births = [
  // Where both are given, `kitty` is the record and not the id.
  spelling({ kitty_id: anything, kitty: anything, owner: account }, (e) => birth(e.owner, e.kitty_id, e.kitty)),
  ...withId({ owner: account }, (id, e) => birth(e.owner, id)),
  spelling({ owner: account }, (e) => birth(e.owner)),
  spelling({ 0: account, 1: anything, 2: anything }, (e) => birth(e[0], e[1], e[2])),
  spelling({ 0: account, 1: anything }, (e) => birth(e[0], e[1])),
];
const transfers = [
  ...withId({ from: account, to: account }, (id, e) => move(id, e.from, e.to)),
  spelling({ 0: account, 1: account, 2: anything }, (e) => move(e[2], e[0], e[1])),
];
const pricings = [
  ...withId({ price: asking }, (id, e) => pricing(id, e.price)),
  ...withId({ new_price: asking }, (id, e) => pricing(id, e.new_price)),
  spelling({ 0: account, 1: anything, 2: asking }, (e) => pricing(e[1], e[2])),
];
const saleTuple = { 0: account, 1: account, 2: anything, 3: integer };

export const BIRTHS: Spellings<Birth> = each(['Created', 'CollectibleCreated', 'KittyCreated', 'KittyBred'], births);
export const PRICINGS: Spellings<Pricing> = each(['PriceSet', 'KittyPriceUpdated'], pricings);
export const MOVES: Spellings<Move> = {
  ...each(['Transferred', 'TransferSucceeded', 'KittyTransferred'], transfers),
  Sold: [
    ...withId({ seller: account, buyer: account, price: integer }, (id, e) => move(id, e.seller, e.buyer, e.price)),
    ...withId({ buyer: account, price: integer }, (id, e) => move(id, undefined, e.buyer, e.price)),
  ],
  Bought: [spelling(saleTuple, (e) => move(e[2], e[1], e[0], e[3]))],
  // Most copies name the seller first, but not all. The caller is always the buyer.
  KittySold: [
    spelling(saleTuple, (e, { call }) =>
      call?.origin.account === e[0] ? move(e[2], e[1], e[0], e[3]) : move(e[2], e[0], e[1], e[3]),
    ),
  ],
};
