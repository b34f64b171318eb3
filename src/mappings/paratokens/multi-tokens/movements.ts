import type { ChainEvent } from '../../../chain/block.js';
import type { Hex, Integer } from '../../../chain/values.js';
import { on } from '../../engine/adapter.js';
import type { EventRule } from '../../engine/adapter.js';
import type { Scope } from '../../engine/scope.js';
import { account, integer } from '../../engine/shapes.js';
import { tokenEnded } from '../endings.js';
import { Refresher, withToken } from './storage.js';
import { unitsMoved } from './units.js';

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

/** How the events of one block relate to each other. */
interface Pairs {
  /** Events whose movement a primary event of the same extrinsic also reports. */
  echoes: Set<ChainEvent>;
  /** The events at which a token ends. TokenDestroyed comes before the Burned of the last units, so then it is that. */
  endings: Set<ChainEvent>;
}

export function movementEvents(pallet: string): Record<string, EventRule> {
  const rules = Object.entries(SIDES).map(([name, sides]): [string, EventRule] => {
    const accounts = Object.fromEntries(Object.values(sides).map((field) => [field, account]));
    return [name, rule(pallet, { ...accounts, amount: integer })];
  });
  return { ...Object.fromEntries(rules), TokenDestroyed: rule(pallet, {}) };
}

function rule(pallet: string, fields: object): EventRule {
  return on({ ...fields, ...TOKEN }, ({ collection_id, token_id }, scope, event) => {
    const refresh = new Refresher(scope, pallet);
    const ref = refresh.tokenRef(collection_id, token_id);
    const { from, to, amount } = movementOf(event);
    const { echoes, endings } = pairsOf(scope, pallet);
    refresh.token(collection_id, token_id);
    for (const who of [from, to]) if (who) refresh.holding(collection_id, token_id, who);
    return async (ctx) => {
      if (event.name in SIDES && !echoes.has(event)) await unitsMoved(ctx, ref, { from, to, amount });
      if (endings.has(event)) await withToken(ctx, ref, (token) => tokenEnded(ctx, token));
    };
  });
}

function movementOf({ name, fields }: ChainEvent): { from?: Hex; to?: Hex; amount: bigint } {
  const { from, to } = SIDES[name] ?? {};
  const accounts = fields as Record<string, Hex>;
  const { amount = 0 } = fields as { amount?: Integer };
  return { from: from && accounts[from], to: to && accounts[to], amount: BigInt(amount) };
}

function pairsOf(scope: Scope, pallet: string): Pairs {
  return scope.once(`pairs ${pallet}`, () => {
    const events = scope.block.events.filter((event) => event.pallet === pallet);
    return { echoes: echoesAmong(events.filter(({ name }) => name in SIDES)), endings: endingsAmong(events) };
  });
}

function echoesAmong(events: ChainEvent[]): Set<ChainEvent> {
  const keyOf = (event: ChainEvent): string => `${placeOf(event)} ${Object.values(movementOf(event)).join(' ')}`;
  const unpaired = new Map<string, number>();
  for (const key of events.filter(({ name }) => PRIMARY.includes(name)).map(keyOf))
    unpaired.set(key, (unpaired.get(key) ?? 0) + 1);
  const echoes = new Set<ChainEvent>();
  for (const event of events.filter(({ name }) => !PRIMARY.includes(name))) {
    const count = unpaired.get(keyOf(event));
    if (!count) continue;
    unpaired.set(keyOf(event), count - 1);
    echoes.add(event);
  }
  return echoes;
}

function endingsAmong(events: ChainEvent[]): Set<ChainEvent> {
  const endings = new Set<ChainEvent>();
  const destroyed = new Map<string, ChainEvent>();
  for (const event of events) {
    if (event.name === 'TokenCreated') destroyed.delete(placeOf(event));
    if (event.name !== 'TokenDestroyed' && (!(event.name in SIDES) || movementOf(event).to)) continue;
    const earlier = destroyed.get(placeOf(event));
    if (earlier) endings.delete(earlier);
    else if (event.name !== 'TokenDestroyed') continue;
    destroyed.set(placeOf(event), event);
    endings.add(event);
  }
  return endings;
}

/** One token in one extrinsic or hook. */
function placeOf({ phase, extrinsicIndex, fields }: ChainEvent): string {
  const { collection_id, token_id } = fields as Record<keyof typeof TOKEN, Integer>;
  return `${extrinsicIndex ?? phase} ${collection_id} ${token_id}`;
}
