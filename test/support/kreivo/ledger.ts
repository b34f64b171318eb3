import { CHAIN_TREASURY } from './runtime.js';

export const USD = { Here: 1 };
export const USD_ID = 'Assets-Here-1';
export const OPENING_BALANCE = 10_000_000;

const reason = { Payments: 'TransferPayment' };

/** One asset's balances, with the events and storage of Assets and AssetsHolder. */
export class Ledger {
  private balances = new Map();

  constructor(
    private chain,
    holders,
    readonly asset = USD,
  ) {
    this.changeSupply(holders.length * OPENING_BALANCE);
    for (const who of holders) this.change(who, { free: OPENING_BALANCE });
  }

  transfer(from, to, amount) {
    if (amount === 0) return;
    this.change(from, { free: -amount });
    this.change(to, { free: amount });
    this.chain.emit('Assets.Transferred', { asset_id: this.asset, from, to, amount });
  }

  transferAndHold(from, to, amount) {
    this.change(from, { free: -amount });
    this.change(to, { held: amount });
  }

  hold(who, amount) {
    this.change(who, { free: -amount, held: amount });
    this.announce('Held', who, amount);
  }

  release(who, amount) {
    this.change(who, { free: amount, held: -amount });
    this.announce('Released', who, amount);
  }

  burnHeld(who, amount) {
    this.change(who, { held: -amount });
    this.changeSupply(-amount);
    this.announce('Burned', who, amount);
  }

  /** Writes storage and emits nothing. */
  change(who, { free = 0, held = 0 }) {
    const { chain, asset } = this;
    const before = this.balances.get(who) ?? { free: 0, held: 0 };
    const after = { free: before.free + free, held: before.held + held };
    this.balances.set(who, after);
    chain.put('Assets.Account', [asset, who], { balance: after.free });
    if (this.hasHolder) chain.put('AssetsHolder.BalancesOnHold', [asset, who], after.held);
    else chain.put('Assets.Holds', [who, asset], [{ id: reason, amount: after.held }]);
  }

  private get hasHolder() {
    return this.chain.encoder.hasStorage('AssetsHolder.BalancesOnHold');
  }

  private announce(name, who, amount) {
    if (this.hasHolder) this.chain.emit(`AssetsHolder.${name}`, { who, asset_id: this.asset, reason, amount });
  }

  private changeSupply(amount) {
    const supply = (this.chain.get('Assets.Asset', [this.asset])?.supply ?? 0) + amount;
    this.chain.put('Assets.Asset', [this.asset], { owner: CHAIN_TREASURY, supply, min_balance: 1 });
  }
}

/** KSM, with the events and storage of Balances. From spec 135, payments name it Here(0). */
export class NativeLedger {
  readonly asset = { Here: 0 };

  constructor(
    private chain,
    holders,
  ) {
    chain.put('Balances.TotalIssuance', [], holders.length * OPENING_BALANCE);
    for (const who of holders) this.change(who, OPENING_BALANCE, 0);
  }

  transfer(from, to, amount) {
    this.change(from, -amount, 0);
    this.change(to, amount, 0);
    this.chain.emit('Balances.Transfer', { from, to, amount });
  }

  transferAndHold(source, dest, transferred) {
    this.change(source, -transferred, 0);
    this.change(dest, 0, transferred);
    this.chain.emit('Balances.TransferAndHold', { reason, source, dest, transferred });
  }

  hold(who, amount) {
    this.change(who, -amount, amount);
    this.chain.emit('Balances.Held', { reason, who, amount });
  }

  release(who, amount) {
    this.change(who, amount, -amount);
    this.chain.emit('Balances.Released', { reason, who, amount });
  }

  private change(who, free, held) {
    const before = this.chain.get('System.Account', [who])?.data ?? { free: 0, reserved: 0 };
    const data = { free: before.free + free, reserved: before.reserved + held };
    this.chain.put('System.Account', [who], { providers: 1, data });
    this.chain.put('Balances.Holds', [who], [{ id: reason, amount: data.reserved }]);
  }
}

export async function balanceOf(rows, who) {
  const sql = 'SELECT free::int, held::int, frozen::int FROM plaza.balances WHERE asset_id = $1 AND account_id = $2';
  return (await rows(sql, [USD_ID, who]))[0];
}
