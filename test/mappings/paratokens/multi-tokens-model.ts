import { line, PEOPLE, StorageMirror, transact } from './histories.js';

const units = ({ free, reserved }) => free + reserved;
const sum = (token) => [...token.holders.values()].reduce((total, holder) => total + units(holder), 0);

/** MultiTokens as its fact sheet tells it, with events in the order of a real Efinity node. `spec` selects the shapes. */
export class MultiTokensModel {
  collections = new Map();
  history = [];
  private nextId = 2000;

  constructor(
    private readonly chain,
    public spec,
    private readonly mirror = new StorageMirror(chain),
  ) {}

  private get isEnjin() {
    return this.spec.startsWith('matrix');
  }

  private has(event) {
    const { metadata } = this.chain.encoder;
    const { members } = metadata.types[this.chain.encoder.pallet('MultiTokens').event.typeId].typeDef.value;
    return members.some(({ name }) => name === event);
  }

  private emit(name, fields) {
    this.chain.emit(`MultiTokens.${name}`, fields);
  }

  act(random) {
    transact(this.chain, () => {
      if (this.collections.size < 2) return this.create(random.pick(PEOPLE));
      const collection = random.pick([...this.collections.values()]);
      const token = collection.tokens.get(random.below(3));
      const holder = token && random.pick([...token.holders.values()]);
      if (holder && random.below(4) > 0) this.actAsHolder(random, collection, token, holder);
      else this.actAsOwner(random, collection, token);
    });
  }

  create(owner) {
    const [id, frozen] = [this.nextId++, false];
    this.collections.set(id, { id, owner, frozen, tokens: new Map(), accounts: new Map(), attributes: new Map() });
    this.emit('CollectionCreated', { collection_id: id, owner });
    return this.collections.get(id);
  }

  mint(collection, token_id, recipient, amount) {
    const ids = { collection_id: collection.id, token_id };
    const issuer = this.isEnjin ? { Signed: collection.owner } : collection.owner;
    if (!collection.tokens.has(token_id)) {
      collection.tokens.set(token_id, { ids, frozen: false, holders: new Map(), attributes: new Map() });
      this.emit('TokenCreated', { ...ids, issuer, initial_supply: amount });
    }
    this.move(collection, collection.tokens.get(token_id), undefined, recipient, amount);
    this.emit('Minted', { ...ids, issuer, recipient, amount });
  }

  private actAsOwner(random, collection, token) {
    const collection_id = collection.id;
    const [who, choice] = [random.pick(PEOPLE), random.below(9)];
    if (choice < 4) return this.mint(collection, random.below(3), who, random.below(5));
    if (choice === 4) return this.changeOwner(collection, who);
    if (choice === 5) {
      const target = this.isEnjin ? { token_id: token?.ids.token_id } : token?.ids.token_id;
      return this.toggle(token ?? collection, collection, token ? { Token: target } : 'Collection');
    }
    if (choice === 6 && collection.tokens.size === 0) {
      this.collections.delete(collection_id);
      return this.emit('CollectionDestroyed', { collection_id, caller: who });
    }
    const [{ attributes }, key] = [token ?? collection, random.pick(['name', 'uri'])];
    const fields = { collection_id, token_id: token?.ids.token_id, key };
    if (random.below(3) === 0 && attributes.delete(key)) return this.emit('AttributeRemoved', fields);
    attributes.set(key, `value${random.below(100)}`);
    this.emit('AttributeSet', { ...fields, value: attributes.get(key) });
  }

  private changeOwner(collection, owner) {
    const { id: collection_id, pending } = collection;
    if (pending) {
      collection.pending = undefined;
      if (owner === collection.owner) return this.emit('CollectionTransferCancelled', { collection_id });
      collection.owner = pending;
      return this.emit('CollectionTransferred', { collection_id, new_owner: pending });
    }
    collection[this.has('CollectionTransferred') ? 'pending' : 'owner'] = owner;
    this.emit('CollectionMutated', { collection_id, mutation: { owner } });
  }

  private actAsHolder(random, collection, token, holder) {
    const { ids } = token;
    const [from, to] = [holder.who, random.pick(PEOPLE)];
    const amount = random.below(2) ? holder.free : random.below(holder.free + 1);
    const own = { ...ids, account_id: from };
    const choice = random.below(12);
    if (choice < 3) {
      const [operator, approval] = [...holder.approvals].find(([, terms]) => terms.amount >= amount) ?? [from];
      if (approval) approval.amount -= amount;
      this.move(collection, token, from, to, amount);
      this.emit('Transferred', { ...ids, operator, from, to, amount });
    } else if (choice < 6) {
      this.move(collection, token, from, undefined, amount);
      if (sum(token) === 0 && random.below(4) > 0) {
        collection.tokens.delete(ids.token_id);
        this.emit('TokenDestroyed', { ...ids, caller: from });
      }
      this.emit('Burned', { ...own, amount });
    } else if (choice === 6) {
      const change = holder.reserved > 0 ? -holder.reserved : amount;
      Object.assign(holder, { free: holder.free - change, reserved: holder.reserved + change });
      this.emit(change < 0 ? 'Unreserved' : 'Reserved', { ...own, amount: Math.abs(change) });
    } else if (choice === 7) this.moveForOtherPallet(random, collection, token, holder);
    else if (choice === 8)
      this.toggle(holder, collection, { TokenAccount: { token_id: ids.token_id, account_id: from } });
    else if (choice === 9) this.toggle(collection.accounts.get(from), collection, { CollectionAccount: from });
    else {
      const isForToken = choice === 10;
      const { approvals } = isForToken ? holder : collection.accounts.get(from);
      const fields = { ...ids, token_id: isForToken ? ids.token_id : undefined, owner: from, operator: to };
      if (approvals.delete(to)) return this.emit('Unapproved', fields);
      approvals.set(to, {
        amount: isForToken ? 1 + random.below(5) : undefined,
        expiration: random.pick([undefined, 900]),
      });
      this.emit('Approved', { ...fields, ...approvals.get(to) });
    }
  }

  /** Whether these events come with a Transferred, Minted or Burned is unknown, so the model does both. */
  private moveForOtherPallet(random, collection, token, holder) {
    const { ids } = token;
    const [{ who, reserved, free }, to, isEchoed] = [holder, random.pick(PEOPLE), random.below(2)];
    if (reserved > 0) {
      Object.assign(holder, { free: free + reserved, reserved: 0 });
      this.move(collection, token, who, to, reserved);
      const name = this.has('ReserveRepatriated') && random.below(2) ? 'ReserveRepatriated' : 'MovedReserves';
      this.emit(name, { ...ids, source: who, destination: to, amount: reserved });
      if (isEchoed) this.emit('Transferred', { ...ids, operator: who, from: who, to, amount: reserved });
    } else if (this.has('Deposit') && random.below(2)) {
      this.move(collection, token, undefined, to, 2);
      if (isEchoed) this.emit('Minted', { ...ids, recipient: to, amount: 2 });
      this.emit('Deposit', { ...ids, account_id: to, amount: 2 });
    } else if (this.has('Withdraw')) {
      this.move(collection, token, who, undefined, free);
      this.emit(random.pick(['Withdraw', 'Slashed']), { ...ids, account_id: who, amount: free });
      if (isEchoed) this.emit('Burned', { ...ids, account_id: who, amount: free });
    }
  }

  private toggle(target, { id }, freeze_type) {
    target.frozen = !target.frozen;
    this.emit(target.frozen ? 'Frozen' : 'Thawed', { collection_id: id, freeze_type });
  }

  private move(collection, { ids, holders }, from, to, amount) {
    if (amount === 0) return;
    const kind = !from ? 'MINT' : to ? 'TRANSFER' : 'BURN';
    this.history.push(line(collection.id, ids.token_id, kind, from, to, amount));
    if (to && !collection.accounts.has(to)) {
      collection.accounts.set(to, { frozen: false, approvals: new Map() });
      this.emit('CollectionAccountCreated', { collection_id: collection.id, account_id: to });
    }
    if (to && !holders.has(to)) {
      holders.set(to, { who: to, free: 0, reserved: 0, frozen: false, approvals: new Map() });
      this.emit('TokenAccountCreated', { ...ids, account_id: to, balance: amount });
    }
    if (to) holders.get(to).free += amount;
    if (from) holders.get(from).free -= amount;
    if (!from || units(holders.get(from)) > 0) return;
    holders.delete(from);
    this.emit('TokenAccountDestroyed', { ...ids, account_id: from });
    if ([...collection.tokens.values()].some((token) => token.holders.has(from))) return;
    collection.accounts.delete(from);
    this.emit('CollectionAccountDestroyed', { collection_id: collection.id, account_id: from });
  }

  store() {
    const entries = [];
    const put = (item, keys, value) => entries.push([`MultiTokens.${item}`, keys, value]);
    for (const [c, { owner, pending, frozen, tokens, accounts, attributes }] of this.collections) {
      put('Collections', [c], { owner, policy: { transfer: { is_frozen: frozen } }, token_count: tokens.size });
      if (pending) put('PendingCollectionTransfers', [c], pending);
      for (const [key, value] of attributes) put('Attributes', [c, undefined, key], { value });
      for (const [who, { frozen, approvals }] of accounts) {
        const list = [...approvals].map(([operator, { expiration }]) => [operator, expiration]);
        put('CollectionAccounts', [c, who], { is_frozen: frozen, approvals: list });
      }
      for (const [t, token] of tokens) {
        const freeze = this.isEnjin
          ? { freeze_state: token.frozen ? 'Temporary' : undefined }
          : { is_frozen: token.frozen };
        put('Tokens', [c, t], { supply: sum(token), ...freeze });
        for (const [key, value] of token.attributes) put('Attributes', [c, t, key], { value });
        for (const [who, { free, reserved, frozen, approvals }] of token.holders)
          put('TokenAccounts', this.isEnjin ? [c, t, who] : [who, c, t], {
            balance: free,
            [this.spec === 'efinity-2' ? 'reserved' : 'reserved_balance']: reserved,
            is_frozen: frozen,
            approvals: [...approvals],
          });
      }
    }
    this.mirror.write(entries);
  }

  state() {
    const lines = [];
    const add = (...parts) => lines.push(line(...parts));
    for (const [c, { owner, pending, frozen, tokens, accounts, attributes }] of this.collections) {
      add('collection', c, owner, pending, frozen, tokens.size);
      for (const entry of attributes) add('attribute', c, null, ...entry);
      for (const [who, { approvals }] of accounts)
        for (const [operator, { expiration }] of approvals) add('approval', c, null, who, operator, null, expiration);
      for (const [t, token] of tokens) {
        add('token', c, t, token.holders.size === 1 ? [...token.holders.keys()][0] : null, sum(token), token.frozen);
        for (const entry of token.attributes) add('attribute', c, t, ...entry);
        for (const [who, { free, reserved, frozen, approvals }] of token.holders) {
          add('holding', c, t, who, free, reserved, frozen || accounts.get(who).frozen);
          for (const [operator, { amount, expiration }] of approvals)
            add('approval', c, t, who, operator, amount, expiration);
        }
      }
    }
    return lines;
  }
}
