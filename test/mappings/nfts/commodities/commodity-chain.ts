import { account } from '../../../support/made-up-chain.js';
import { blake2, littleEndian, toHex } from '../../../support/made-up-encoder.js';
import { OldChain } from '../../../chain/legacy/old-chain.js';
import { join, list, sized } from '../../../chain/legacy/old-metadata.js';

export const ZERO = account('');
export const ROOT = account('root');

const infoBytes = (name) => join(littleEndian(name.length, 8), sized(name));
export const infoOf = (name) => ({ dob: String(name.length), dna: toHex(name) });
export const idOf = (name) => blake2(infoBytes(name));

/** A model of pallet-commodities. An item goes by a name, from which its info and so its id follow. */
export class CommodityChain extends OldChain {
  owners = new Map();
  burned = 0;
  /** [block, id, kind, from, to] */
  history = [];

  /** The trait: mints, transfers or, with no `to`, burns, and emits nothing. */
  move(name, to = undefined) {
    const from = this.owners.get(name);
    if (to) this.owners.set(name, to);
    else this.owners.delete(name);
    if (!to) this.burned++;
    this.history.push([this.height, idOf(name), !from ? 'MINT' : to ? 'TRANSFER' : 'BURN', from ?? null, to ?? null]);
    this.put('Commodity', 'Total', [], littleEndian(this.owners.size, 16));
    this.put('Commodity', 'Burned', [], littleEndian(this.burned, 16));
    this.put('Commodity', 'AccountForCommodity', idOf(name), to ?? null);
    for (const owner of [from, to].filter(Boolean)) {
      const items = this.namesOf(owner).map((item) => join(idOf(item), infoBytes(item)));
      this.putFor('Commodity', 'TotalForAccount', owner, littleEndian(items.length, 8));
      this.putFor('Commodity', 'CommoditiesForAccount', owner, list(items.sort(Buffer.compare)));
    }
  }

  namesOf(owner) {
    return [...this.owners.keys()].filter((name) => this.owners.get(name) === owner);
  }

  // Each of these gives a call and what it does, for `send`.

  mint(name, owner) {
    return this.action('mint', [owner, infoBytes(name)], 'Minted', name, owner);
  }

  transfer(name, to) {
    return this.action('transfer', [to, idOf(name)], 'Transferred', name, to);
  }

  burn(name) {
    return this.action('burn', [idOf(name)], 'Burned', name);
  }

  sudo([call, effects]) {
    return [this.call('Sudo.sudo', call), () => (effects(), this.emit('Sudo.Sudid', [0]))];
  }

  batch(...actions) {
    const effects = () => (actions.forEach(([, run]) => run()), this.emit('Utility.BatchCompleted'));
    return [this.call('Utility.batch', list(actions.map(([call]) => call))), effects];
  }

  /** Another pallet's call, which names the recipient if there is one. */
  game(name, to = undefined) {
    return [to ? this.call('Game.give', to) : this.call('Game.play'), () => this.move(name, to)];
  }

  send(signer, [call, effects]) {
    this.signed(signer, call, effects);
  }

  /** What `indexedState` must give. */
  get state() {
    const owned = [...this.owners].map(([name, owner]) => [idOf(name), owner, infoOf(name)]).sort();
    return { total: owned.length, burned: this.burned, items: owned, holdings: owned.map(([id, to]) => [id, to, '1']) };
  }

  private action(callName, args, event, name, to = undefined) {
    const effects = () => (this.move(name, to), this.emit(`Collectibles.${event}`, idOf(name), to ?? []));
    return [this.call(`Collectibles.${callName}`, ...args), effects];
  }
}
