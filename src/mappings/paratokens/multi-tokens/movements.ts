// The events that move units or end a token, whose meaning depends on the other events of their extrinsic.
import type { ChainEvent } from '../../../chain/block.js';
import type { Hex, Integer } from '../../../chain/values.js';
import { type EventRule, on } from '../../engine/adapter.js';
import { account, integer } from '../../engine/shapes.js';
import type { Scope } from '../../engine/state.js';
import type { TokenKey } from '../../nfts/rows.js';
import { tokenRef } from '../../nfts/tokens.js';
import { handleTokenDestroyed, handleUnitsMoved, type UnitsMoved } from './handlers.js';
import type { Movement } from './rows.js';
import { touchHolding, touchToken } from './state.js';

/** The events that move units, and which of their fields name the two sides. */
const SIDES: Record<string, { from?: string; to?: string }> = {
  Minted: { to: 'recipient' },
  Burned: { from: 'account_id' },
  Transferred: { from: 'from', to: 'to' },
  Deposit: { to: 'account_id' },
  Withdraw: { from: 'account_id' },
  Slashed: { from: 'account_id' },
  MovedReserves: { from: 'source', to: 'destination' },
  ReserveRepatriated: { from: 'source', to: 'destination' },
};
/** The others come from other pallets, and may or may not be accompanied by one of these. */
const PRIMARY = ['Minted', 'Burned', 'Transferred'];

const TOKEN = { collection_id: integer, token_id: integer };
type TokenFields = Record<keyof typeof TOKEN, Integer>;

export function movementEvents(): Record<string, EventRule> {
  const rules: Record<string, EventRule> = { TokenDestroyed: on(TOKEN, readTokenDestroyed, handleTokenDestroyed) };
  for (const [name, sides] of Object.entries(SIDES)) {
    const accounts = Object.fromEntries(Object.values(sides).map((field) => [field, account]));
    rules[name] = on({ ...accounts, amount: integer, ...TOKEN }, readUnitsMoved, handleUnitsMoved);
  }
  return rules;
}

function readUnitsMoved({ collection_id, token_id }: TokenFields, scope: Scope, event: ChainEvent): UnitsMoved {
  const { pallet } = event;
  const movement = movementOf(event);
  for (const who of [movement.from, movement.to]) {
    if (who) touchHolding(scope, pallet, collection_id, token_id, who);
  }
  const isRepeat = scope.once(`repeats ${pallet}`, () => findRepeats(scope, pallet)).has(event);
  const token = tokenRef(pallet, collection_id, token_id);
  return { token, movement: isRepeat ? undefined : movement, endsToken: endsToken(event, scope) };
}

function readTokenDestroyed(fields: TokenFields, scope: Scope, event: ChainEvent): TokenKey | undefined {
  const { collection_id, token_id } = fields;
  touchToken(scope, event.pallet, collection_id, token_id);
  return endsToken(event, scope) ? { token: tokenRef(event.pallet, collection_id, token_id) } : undefined;
}

function movementOf({ name, fields }: ChainEvent): Movement {
  const { from, to } = SIDES[name] ?? {};
  const accounts = fields as Record<string, Hex>;
  const { amount } = fields as { amount: Integer };
  return { from: from && accounts[from], to: to && accounts[to], amount: BigInt(amount) };
}

/** The events whose movement a primary event of the same extrinsic also reports. */
function findRepeats({ block }: Scope, pallet: string): Set<ChainEvent> {
  const events = block.events.filter((event) => event.pallet === pallet && event.name in SIDES);
  const unpaired = new Map<string, number>();
  for (const event of events.filter(({ name }) => PRIMARY.includes(name))) {
    const key = describe(event);
    unpaired.set(key, (unpaired.get(key) ?? 0) + 1);
  }
  const repeats = new Set<ChainEvent>();
  for (const event of events.filter(({ name }) => !PRIMARY.includes(name))) {
    const key = describe(event);
    const count = unpaired.get(key);
    if (!count) continue;
    unpaired.set(key, count - 1);
    repeats.add(event);
  }
  return repeats;
}

function describe(event: ChainEvent): string {
  const { from, to, amount } = movementOf(event);
  return `${placeOf(event)} ${from} ${to} ${amount}`;
}

function endsToken(event: ChainEvent, scope: Scope): boolean {
  return scope.once(`endings ${event.pallet}`, () => findEndings(scope, event.pallet)).has(event);
}

/** The events at which a token ends. TokenDestroyed comes before the Burned of the last units, so then it is that. */
function findEndings({ block }: Scope, pallet: string): Set<ChainEvent> {
  const endings = new Set<ChainEvent>();
  const destroyed = new Map<string, ChainEvent>();
  for (const event of block.events) {
    if (event.pallet !== pallet) continue;
    if (event.name === 'TokenCreated') destroyed.delete(placeOf(event));
    const isBurn = event.name in SIDES && !movementOf(event).to;
    if (!isBurn && event.name !== 'TokenDestroyed') continue;
    const earlier = destroyed.get(placeOf(event));
    if (isBurn && !earlier) continue;
    if (earlier) endings.delete(earlier);
    destroyed.set(placeOf(event), event);
    endings.add(event);
  }
  return endings;
}

/** One token in one extrinsic or hook. */
function placeOf({ phase, extrinsicIndex, fields }: ChainEvent): string {
  const { collection_id, token_id } = fields as TokenFields;
  return `${extrinsicIndex ?? phase} ${collection_id} ${token_id}`;
}
