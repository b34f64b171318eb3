import { AccountId, u32 } from '@polkadot-api/substrate-bindings';
import { beforeAll, describe, expect, it } from 'vitest';
import { chainOf, eventsOf, stored } from './served.js';

const sum = (amounts) => amounts.reduce((total, amount) => total + BigInt(amount), 0n);
const hexOf = (address) => `0x${Buffer.from(AccountId().enc(address)).toString('hex')}`;
const textOf = (value) => JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? String(part) : part));

/** Adds up `[key, amount]` pairs, and leaves out the zeros. */
function totals(pairs) {
  const byKey = {};
  for (const [key, amount] of pairs) byKey[key] = (byKey[key] ?? 0n) + amount;
  return Object.fromEntries(Object.entries(byKey).filter(([, total]) => total !== 0n));
}

describe.each([
  { seed: 1, height: 2_000 },
  { seed: 0, height: 504 },
  { seed: -7.5, height: 504 },
  { seed: 2 ** 53, height: 504 },
])('seed $seed at block $height', ({ seed, height }) => {
  let chain, events;
  const read = (pallet, item) => stored(chain, height, pallet, item);
  const emitted = (name) => events.filter((event) => event.name === name);
  beforeAll(() => {
    chain = chainOf(seed, height);
    events = eventsOf(chain);
  });

  it('has as much of the native token as its accounts hold', () => {
    const held = sum(read('System', 'Account').map(({ value: { data } }) => data.free + data.reserved));
    expect(read('Balances', 'TotalIssuance')).toEqual([{ key: [], value: held }]);
  });

  it('has as much of each asset as is free or on hold', () => {
    const free = read('Assets', 'Account').map(({ key, value }) => [textOf(key[0]), value.balance]);
    const held = read('AssetsHolder', 'BalancesOnHold').map(({ key, value }) => [textOf(key[0]), value]);
    const supplies = read('Assets', 'Asset').map(({ key, value }) => [textOf(key[0]), value.supply]);
    expect(supplies).toHaveLength(2);
    expect(totals([...free, ...held])).toEqual(totals(supplies));
  });

  it('holds exactly what open payments stake', () => {
    const open = read('Payments', 'Payment').filter(({ value }) => !/Finished|PaymentRequested/.test(value.state.type));
    const stakes = open.flatMap(({ key: [sender], value }) => [
      [sender, value.incentive_amount + sum(value.fees.sender_pays.map(([, fee]) => fee))],
      [value.beneficiary, value.amount + (value.state.type === 'NeedsReview' ? value.incentive_amount : 0n)],
    ]);
    expect(open.length).toBeGreaterThan(0);
    expect(totals(read('AssetsHolder', 'BalancesOnHold').map(({ key, value }) => [key[1], value]))).toEqual(
      totals(stakes),
    );
  });

  it('builds each payment id from its block and its beneficiary', () => {
    const created = emitted('Payments.PaymentCreated');
    expect(created.map(({ fields }) => Number(fields.payment_id >> 32n))).toEqual(created.map((event) => event.height));
    const parties = read('Payments', 'PaymentParties');
    const prefixes = parties.map(({ value }) => Buffer.from(AccountId().enc(value[1])).readUInt16LE());
    expect(parties.map(({ key }) => Number(key[0] & 0xffffn))).toEqual(prefixes);
  });

  it('has a task waiting for each requested refund, and none overdue', () => {
    const due = read('Payments', 'Payment').flatMap(({ value }) => value.state.value?.cancel_block ?? []);
    const agenda = read('Scheduler', 'Agenda').map(({ key }) => key[0]);
    expect(due.length).toBeGreaterThan(0);
    expect(agenda).toEqual(expect.arrayContaining(due));
    expect(Math.min(...agenda)).toBeGreaterThan(height);
  });

  it('reserves exactly the deposits of referenda, preimages and paratokens', () => {
    const deposits = read('CommunityReferenda', 'ReferendumInfoFor')
      .flatMap(({ value: { type, value } }) =>
        type === 'Ongoing' ? [value.submission_deposit, value.decision_deposit] : value.slice(1),
      )
      .flatMap((deposit) => (deposit ? [[deposit.who, deposit.amount]] : []));
    const tickets = read('Preimage', 'RequestStatusFor').map(
      ({ value: { value } }) => value.ticket ?? value.maybe_ticket,
    );
    const collections = read('MultiTokens', 'Collections').map(({ value }) => [value.owner, value.total_deposit]);
    const reserved = read('System', 'Account').map(({ key, value }) => [key[0], value.data.reserved]);
    expect(totals(reserved)).toEqual(totals([...deposits, ...tickets, ...collections]));
  });

  it('ends each referendum with the sum of its votes, where ranks do not weigh them', () => {
    const byRank = read('Communities', 'CommunityDecisionMethod').find(({ value }) => value.type === 'Rank').key[0];
    const tracks = emitted('CommunityReferenda.Submitted').map(({ fields }) => fields.track);
    const votes = read('Communities', 'CommunityVotes').map(({ key: [poll], value: [{ type, value }] }) =>
      type === 'Standard' ? [`${poll} ${value}`, 1n] : [`${poll} ${value[0]}`, value.at(-1)],
    );
    const cast = totals(votes);
    const results = ['Confirmed', 'Rejected', 'TimedOut']
      .flatMap((name) => emitted(`CommunityReferenda.${name}`))
      .filter(({ fields }) => tracks[fields.index] !== byRank);
    expect(results.length).toBeGreaterThan(10);
    for (const { fields } of results) {
      const [ayes, nays] = [true, false].map((say) => Number(cast[`${fields.index} ${say}`] ?? 0n));
      expect(fields.tally).toEqual({ ayes, nays, bare_ayes: ayes });
    }
  });

  it('keeps the member and rank totals of each community', () => {
    const attributes = read('CommunityMemberships', 'Attribute');
    const attribute = (community, item, name) =>
      attributes.find(({ key }) => key[0] === community && key[1] === item && Buffer.from(key[3]).includes(name))
        ?.value[0];
    const communities = read('Communities', 'Info').map(({ key }) => key[0]);
    expect(communities).toHaveLength(4);
    for (const id of communities) {
      const members = read('CommunityMemberships', 'Item').filter(({ key }) => key[0] === id);
      const ranks = members.map(({ key }) => attribute(id, key[1], 'member_rank')[0]);
      expect(u32.dec(attribute(id, undefined, 'member_total'))).toBe(members.length);
      expect(u32.dec(attribute(id, undefined, 'rank_total') ?? '0x00000000')).toBe(Number(sum(ranks)));
    }
  });

  it.each(['CommunityMemberships', 'ListingsCatalog'])(
    'gives each token of %s an unbroken chain of owners',
    (pallet) => {
      const owners = {};
      for (const { name, fields } of events.filter(({ name }) => name.startsWith(pallet))) {
        const token = textOf([fields.collection, fields.item]);
        const [from, to] = {
          Issued: [undefined, fields.owner],
          Transferred: [fields.from, fields.to],
          Burned: [fields.owner],
        }[name.split('.')[1]] ?? [owners[token], owners[token]];
        expect(owners[token]).toBe(from);
        owners[token] = to;
      }
      expect(
        Object.fromEntries(read(pallet, 'Item').map(({ key, value }) => [textOf(key), hexOf(value.owner)])),
      ).toEqual(owners);
    },
  );

  it('lists each kitty under its owner, and counts them', () => {
    const kitties = read('SubstrateKitties', 'Kitties').map(({ value }) => `${value.owner} ${value.dna}`);
    const listed = read('SubstrateKitties', 'KittiesOwned').flatMap(({ key, value }) =>
      value.map((id) => `${key[0]} ${id}`),
    );
    expect(listed.sort()).toEqual(kitties.sort());
    expect(read('SubstrateKitties', 'CountForKitties')).toEqual([{ key: [], value: BigInt(kitties.length) }]);
  });

  it('has as many units of each paratoken as its accounts hold, and counts the tokens of each account', () => {
    const accounts = read('MultiTokens', 'TokenAccounts');
    const supplies = read('MultiTokens', 'Tokens').map(({ key, value }) => [key, value.supply]);
    const counts = read('MultiTokens', 'CollectionAccounts').map(({ key, value }) => [
      key,
      BigInt(value.account_count),
    ]);
    expect(accounts.length).toBeGreaterThan(supplies.length + 5);
    expect(totals(accounts.map(({ key, value }) => [key.slice(1), value.balance]))).toEqual(totals(supplies));
    expect(totals(accounts.map(({ key }) => [[key[1], key[0]], 1n]))).toEqual(Object.fromEntries(counts));
  });

  it('tells every kind of story', () => {
    const kinds = {
      Payments: ['Released', 'Cancelled', 'Refunded', 'DisputeResolved', 'RequestCompleted'].map(
        (end) => `Payment${end}`,
      ),
      Communities: ['MemberRemoved', 'MembershipRankUpdated', 'VoteRemoved'],
      CommunityReferenda: ['Confirmed', 'Rejected', 'TimedOut', 'MetadataSet'],
      CommunityMemberships: ['ItemBought', 'ItemPriceRemoved', 'ItemMetadataSet'],
      Orders: ['OrderCompleted', 'OrderCancelled'],
      SubstrateKitties: ['Created', 'PriceSet', 'Sold', 'Transferred'],
      MultiTokens: ['Minted', 'Transferred', 'Burned', 'AttributeSet', 'CollectionAccountDestroyed'],
      Preimage: ['Requested'],
      System: ['ExtrinsicFailed'],
    };
    const wanted = Object.entries(kinds).flatMap(([pallet, names]) => names.map((name) => `${pallet}.${name}`));
    expect(wanted.filter((name) => emitted(name).length === 0)).toEqual([]);
    expect(read('CommunityReferenda', 'ReferendumInfoFor').map(({ value }) => value.type)).toContain('Ongoing');
  });

  it('stays lively and solvent to the end', () => {
    const recent = (name) => events.filter((event) => event.name === name && event.height > height - 300).length;
    expect(recent('Payments.PaymentReleased')).toBeGreaterThan(20);
    expect(recent('Communities.VoteCasted')).toBeGreaterThan(50);
    expect(recent('SubstrateKitties.Sold')).toBeGreaterThan(5);
    expect(recent('MultiTokens.Burned')).toBeGreaterThan(20);
    expect(recent('System.ExtrinsicFailed')).toBeLessThan(recent('TransactionPayment.TransactionFeePaid') / 20);
  });
});
