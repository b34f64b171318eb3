import { account, MadeUpChain } from '../../support/made-up-chain.js';
import { call } from '../../support/made-up-encoder.js';
import { dnaOf } from './kitty-copies.js';

export const PEOPLE = ['alice', 'bob', 'carol'].map(account);

/** Plays one copy of the tutorial on a made-up chain, and keeps its own account of who has owned what. */
export class KittyModel {
  kitties = new Map();
  /** Each change of owner, as [block, id, kind, from, to, price]. */
  history = [];
  private lists = new Map(PEOPLE.map((who) => [who, []]));

  constructor(readonly copy) {
    this.metadata = copy.metadata();
    this.chain = new MadeUpChain({ metadata: this.metadata, specVersion: 1 });
  }

  rows() {
    return [...this.kitties.values()].map((k) => [
      `${k.id}`,
      k.owner,
      k.price?.toString() ?? null,
      ...this.copy.traits(k),
    ]);
  }

  /** Writes a kitty with no call, as genesis or a migration does. */
  place(number, owner, price = undefined) {
    const kitty = { id: this.copy.idOf(number), dna: dnaOf(number), owner, price };
    this.store(kitty);
    this.changeList(owner, (list) => list.push(kitty.id));
    return kitty;
  }

  erase(id) {
    const kitty = this.kitties.get(id);
    for (const [item, keys] of kitty ? this.copy.stored(kitty) : [])
      this.chain.remove(`${this.copy.pallet}.${item}`, keys);
    this.kitties.delete(id);
  }

  bear(number, owner, how, bySudo = false) {
    const older = this.kitties.get(this.copy.idOf(number));
    if (older) this.note(older.id, 'BURN', older.owner, null);
    const kitty = this.place(number, owner);
    this.note(kitty.id, 'MINT', null, owner);
    this.act(owner, how === 'bred' ? 'breed_kitty' : 'create_kitty', this.copy[how](kitty), bySudo);
  }

  price(kitty, price) {
    this.act(kitty.owner, 'set_price', this.copy.priced(this.store({ ...kitty, price })));
  }

  give(kitty, to) {
    this.move(kitty, to, this.copy.giftKeepsPrice ? kitty.price : undefined);
    this.note(kitty.id, 'TRANSFER', kitty.owner, to);
    this.act(kitty.owner, 'transfer', this.copy.moved(kitty, kitty.owner, to));
  }

  buy(kitty, buyer) {
    this.move(kitty, buyer, undefined);
    this.note(kitty.id, 'SALE', kitty.owner, buyer, `${kitty.price}`);
    this.act(buyer, 'buy_kitty', this.copy.sold(kitty, kitty.owner, buyer, kitty.price));
  }

  failToBreed(who) {
    this.chain.signed(who, call(`${this.copy.pallet}.breed_kitty`), () => {}, { error: 'BadOrigin' });
  }

  private move(kitty, owner, price) {
    this.store({ ...kitty, owner, price });
    this.changeList(kitty.owner, (list) => {
      list[list.indexOf(kitty.id)] = list.at(-1);
      list.pop();
    });
    this.changeList(owner, (list) => list.push(kitty.id));
  }

  private store(kitty) {
    this.erase(kitty.id);
    this.kitties.set(kitty.id, kitty);
    for (const [item, keys, value] of this.copy.stored(kitty))
      this.chain.put(`${this.copy.pallet}.${item}`, keys, value);
    return kitty;
  }

  private changeList(who, change) {
    change(this.lists.get(who));
    if (this.copy.owned) this.chain.put(`${this.copy.pallet}.${this.copy.owned}`, [who], this.lists.get(who));
  }

  private note(id, kind, from, to, price = null) {
    this.history.push([this.chain.height, `${id}`, kind, from, to, price]);
  }

  private act(who, name, events, bySudo = false) {
    const { chain, copy } = this;
    const own = call(`${copy.pallet}.${name}`);
    chain.signed(
      bySudo ? account('root') : who,
      bySudo ? call('Sudo.sudo_as', { who: { Id: who }, call: own }) : own,
      () => {
        for (const [event, fields] of events) chain.emit(`${copy.pallet}.${event}`, fields);
        if (bySudo) chain.emit('Sudo.SudoAsDone', { sudo_result: 'Ok' });
      },
    );
  }
}
