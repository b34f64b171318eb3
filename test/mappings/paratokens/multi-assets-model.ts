import { call } from '../../support/made-up-encoder.js';
import { line, PEOPLE, StorageMirror, transact } from './histories.js';

const CHUNK_SIZE = 5;
/** Bits above the local id, as a UUAID would have. */
export const uuaid = (id) => (0xabn << 100n) + BigInt(id);

function rangesOf(ids) {
  const ranges = [];
  for (const id of ids.toSorted((a, b) => a - b))
    if (ranges.at(-1)?.end === id) ranges.at(-1).end++;
    else ranges.push({ start: id, end: id + 1 });
  return ranges;
}

/** MultiAssets and its operator pallet as their fact sheet tells them. */
export class MultiAssetsModel {
  assets = new Map();
  approvals = new Map();
  history = [];
  transfers = [];
  private nextId = 0;

  constructor(
    private readonly chain,
    /** Whether TokensMinted names its last token, or the one after. */
    private readonly includesLast = false,
    readonly mirror = new StorageMirror(chain),
  ) {}

  private emit(name, fields) {
    this.chain.emit(`MultiAssets.${name}`, fields);
  }

  act(random) {
    const asset = this.assets.size < 3 ? undefined : random.pick([...this.assets.values()]);
    // The chain's counter settles whether a range includes its end, so an asset is not burned in the block of a mint.
    if (asset && asset.mintedAt !== this.chain.height && random.below(25) === 0) return this.burnAsset(asset);
    transact(this.chain, () =>
      asset ? this.actOn(random, asset) : this.create(random.pick(PEOPLE), this.nextId % 2 > 0),
    );
  }

  create(owner, isFungible) {
    const id = this.nextId++;
    const asset = { id, owner, isFungible, next: 0, balances: new Map(), owners: new Map(), attributes: new Map() };
    this.assets.set(id, asset);
    this.emit('AssetCreated', [uuaid(id), owner]);
    return asset;
  }

  mint(asset, to, amount) {
    asset.mintedAt = this.chain.height;
    if (asset.isFungible)
      return this.emit('Minted', [to, uuaid(asset.id), this.moveAmount(asset, undefined, to, amount)]);
    const first = asset.next;
    this.moveTokens(
      asset,
      undefined,
      to,
      Array.from({ length: amount }, () => asset.next++),
    );
    this.emit('TokensMinted', [to, uuaid(asset.id), first, asset.next - Number(this.includesLast)]);
  }

  private burnAsset(asset) {
    this.chain.signed(asset.owner, call('MultiAssets.burn_asset', { asset: uuaid(asset.id) }));
    this.assets.delete(asset.id);
  }

  private actOn(random, asset) {
    const [from, to, id, choice] = [random.pick(PEOPLE), random.pick(PEOPLE), uuaid(asset.id), random.below(11)];
    const owned = () => [...asset.owners].filter(([, owner]) => owner === from).map(([token]) => token);
    const send = (recipient) =>
      asset.isFungible
        ? { Fungible: this.moveAmount(asset, from, recipient, random.below((asset.balances.get(from) ?? 0) + 1)) }
        : {
            NonFungible: this.moveTokens(
              asset,
              from,
              recipient,
              owned().filter(() => random.below(2)),
            ),
          };
    const token = random.pick(owned());
    if (choice < 3) this.mint(asset, from, 1 + random.below(7));
    else if (choice === 3) {
      const { Fungible, NonFungible } = send(undefined);
      this.emit(NonFungible ? 'TokensBurned' : 'Burned', [from, id, NonFungible ?? Fungible]);
    } else if (choice === 4) {
      this.emit('TransferredBatch', [
        from,
        id,
        [to, random.pick(PEOPLE)].map((who) => ({ to: who, value: send(who) })),
      ]);
    } else if (choice === 5) {
      const { Fungible, NonFungible } = send(to);
      if (NonFungible) this.emit('TransferredSingleChunk', [from, to, id, NonFungible]);
      else this.emit('TransferredSingle', [from, to, id, undefined, Fungible]);
    } else if (choice === 6 && token !== undefined) {
      this.moveTokens(asset, from, to, [token]);
      this.emit('TransferredSingle', [from, to, id, token, 1]);
    } else if (choice === 7) {
      this.emit('OwnershipTransferred', [asset.owner, to, id]);
      asset.owner = to;
    } else if (choice === 8) this.writeAttribute(asset, token, `value${random.below(100)}`);
    else this.approve(from, to, random.pick([[], [asset.id], [asset.id, token]]), random.pick([undefined, 900]));
  }

  private writeAttribute({ id, attributes }, token, value) {
    const [subject, ids] = token === undefined ? ['Asset', [uuaid(id)]] : ['Token', [uuaid(id), token]];
    if (attributes.delete(token)) return this.emit(`${subject}AttributeCleared`, [...ids, 'name']);
    attributes.set(token, value);
    this.emit(`${subject}AttributeSet`, [...ids, 'name', value]);
  }

  approve(owner, operator, [asset, token], until) {
    const fields = { owner, operator, asset: asset === undefined ? undefined : uuaid(asset), token };
    const key = line(asset, token, owner, operator);
    if (this.approvals.delete(key)) return this.chain.emit('MultiAssetsOperatorExt.Unapproved', fields);
    const terms = { amount: token === undefined ? undefined : 1, expiration: until ? { At: until } : 'Never' };
    this.approvals.set(key, { ...fields, ...terms, id: asset, until });
    this.chain.emit('MultiAssetsOperatorExt.Approved', { ...fields, ...terms });
  }

  private moveAmount({ id, balances }, from, to, amount) {
    if (from) balances.set(from, (balances.get(from) ?? 0) - amount);
    if (to) balances.set(to, (balances.get(to) ?? 0) + amount);
    if (from && to) this.transfers.push(line(`MultiAssets-${id}`, from, to, amount));
    return amount;
  }

  private moveTokens({ id, owners, attributes }, from, to, tokens) {
    for (const token of tokens.toSorted((a, b) => a - b)) {
      if (to) owners.set(token, to);
      else owners.delete(token);
      // Whether a burn deletes attributes is unknown, so the model does it for half of the tokens.
      if (!to && token % 2) attributes.delete(token);
      for (const [key, approval] of this.approvals)
        if (approval.id === id && approval.token === token) this.approvals.delete(key);
      this.history.push(line(id, token, !from ? 'MINT' : to ? 'TRANSFER' : 'BURN', from, to, 1));
    }
    return rangesOf(tokens);
  }

  store() {
    const entries = [['MultiAssets.NextLocalAssetId', [], this.nextId]];
    const put = (item, keys, value) => entries.push([`MultiAssets${item}`, keys, value]);
    for (const [id, asset] of this.assets) {
      const { owner, isFungible, next, balances, owners, attributes } = asset;
      put('.Assets', [id], {
        owner,
        policy: {
          mint: { issuer: PEOPLE[0], max_token_allowance: 5000 },
          fungibility: isFungible ? 'Fungible' : 'NonFungible',
        },
        supply: isFungible ? { CirculatingSupply: supplyOf(asset) } : { TokenCount: owners.size },
        next_token_id: next,
      });
      for (const [who, amount] of balances) put('.FungibleBalances', [who, id], amount);
      for (const [token, value] of attributes) put('.Attributes', [id, token, 'name'], value);
      for (const who of PEOPLE)
        for (let chunk = 0; chunk * CHUNK_SIZE < next; chunk++) {
          const ids = [...owners.keys()].filter((t) => owners.get(t) === who && Math.floor(t / CHUNK_SIZE) === chunk);
          if (ids.length > 0) put('.NonFungibleBalances', [who, id, chunk], rangesOf(ids));
        }
    }
    for (const { owner, operator, asset, token, amount, expiration } of this.approvals.values()) {
      if (asset === undefined) put('OperatorExt.ApprovalsForAll', [owner, operator], expiration);
      else if (token === undefined) put('OperatorExt.AssetApprovals', [owner, operator, asset], expiration);
      else put('OperatorExt.TokenApprovals', [owner, operator, asset, token], { amount, expiration });
    }
    this.mirror.write(entries);
  }

  state() {
    const approvals = [...this.approvals].filter(([, { id }]) => id === undefined || this.assets.has(id));
    return [
      ...[...this.assets.values()].flatMap(assetLines),
      ...approvals.map(([key, { amount, until }]) => line('approval', key, amount, until)),
    ];
  }
}

const supplyOf = ({ balances }) => [...balances.values()].reduce((total, amount) => total + amount, 0);

export function assetLines(asset) {
  const { id, owner, isFungible, balances, owners, attributes } = asset;
  return [
    line('collection', id, owner, null, false, owners.size),
    ...(isFungible ? [line('asset', id, owner, supplyOf(asset))] : []),
    ...[...balances].filter(([, amount]) => amount > 0).map((entry) => line('balance', id, ...entry)),
    ...[...owners].flatMap(([t, who]) => [
      line('token', id, t, who, 1, false),
      line('holding', id, t, who, 1, 0, false),
    ]),
    ...[...attributes].map(([token, value]) => line('attribute', id, token, 'name', value)),
  ];
}
