import { lookUpAccount } from '../../chain/accounts.js';
import type { ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Hex, Integer } from '../../chain/values.js';
import { argumentsOf } from '../engine/adapter.js';
import { account, type Fields, integer } from '../engine/shapes.js';
import type { Scope } from '../engine/state.js';
import { transfersBefore } from './currency.js';

export interface PaymentKey {
  id: Integer | undefined;
  sender: Hex | undefined;
  beneficiary: Hex | undefined;
}

export interface StoredKey extends PaymentKey {
  id: Integer;
  sender: Hex;
}

/** How one generation of the pallet names a payment, in its events and in storage. */
export interface KeyScheme {
  fields: Fields;
  ofNew(scope: Scope, event: ChainEvent): Promise<PaymentKey>;
  ofExisting(scope: Scope, event: ChainEvent): Promise<PaymentKey>;
  toStorage(key: PaymentKey): unknown[];
  fromStorage(keys: unknown[]): StoredKey;
}

type Parties = [sender: Hex, beneficiary: Hex];

const CALLS_BY_SENDER = ['release', 'request_refund', 'accept_and_pay'];
const idOf = (event: ChainEvent): Integer => (event.fields as { payment_id: Integer }).payment_id;

export function keySchemeOf(pallet: Pallet): KeyScheme {
  return pallet.item('Payment')?.keyTypes.length === 3 ? byParties : byId;
}

/** Up to spec 102, accepting a request announced a new one by mistake. */
export function isCreation(event: ChainEvent, pallet: string): boolean {
  return isEvent(event, pallet, 'PaymentCreated', 'PaymentRequestCreated') && !argumentsOf(event, 'accept_and_pay');
}

/** From spec 102, events have only an id. Two senders can share one, and then PaymentParties names only the later. */
const byId: KeyScheme = {
  fields: { payment_id: integer },
  async ofNew(scope, event) {
    const { storage } = scope.block;
    const id = idOf(event);
    const called = partiesInCall(scope, event);
    if (called && (await storage.get(event.pallet, 'Payment', called[0], id)))
      return { id, sender: called[0], beneficiary: called[1] };
    const later = (eventsById(scope, event.pallet).get(id) ?? []).filter(({ index }) => index > event.index);
    const stored = later.some((other) => isCreation(other, event.pallet))
      ? undefined
      : await storage.get<Parties>(event.pallet, 'PaymentParties', id);
    // Cancelled in its own block, it has left nothing in storage, but the cancel sends the amount back.
    const cancel = later.find((other) => isEvent(other, event.pallet, 'PaymentCancelled', 'PaymentRefunded'));
    const { asset } = event.fields as { asset?: unknown };
    const returned = cancel && transfersBefore(scope, cancel, asset).at(-1);
    const [sender, beneficiary] = stored ?? called ?? [returned?.to, returned?.from];
    return { id, sender, beneficiary };
  },
  async ofExisting({ block }, event) {
    const id = idOf(event);
    const caller = argumentsOf(event, ...CALLS_BY_SENDER) ? event.call?.origin.account : undefined;
    if (caller && (await block.storage.get(event.pallet, 'Payment', caller, id)))
      return { id, sender: caller, beneficiary: undefined };
    // Parties made in this block are not in the parent's state. Then the newest payment with the id is the one.
    const [sender] = (await block.previous.get<Parties>(event.pallet, 'PaymentParties', id)) ?? [];
    return { id, sender, beneficiary: undefined };
  },
  toStorage: ({ sender, id }) => [sender, id],
  fromStorage: ([sender, id]) => ({ id, sender, beneficiary: undefined }) as StoredKey,
};

/** In spec 101, events have only the parties. The id is a counter, which calls give. */
const byParties: KeyScheme = {
  fields: { sender: account, beneficiary: account },
  async ofNew({ block }, event) {
    const [before = 0, after = 0] = await Promise.all(
      [block.previous, block.storage].map((state) => state.get<number>(event.pallet, 'LastId')),
    );
    const earlier = block.events.slice(0, event.index).filter((other) => isCreation(other, event.pallet)).length;
    // The first version never advanced the counter.
    return { ...(event.fields as PaymentKey), id: before + 1 + (after > before ? earlier : 0) };
  },
  ofExisting(_, event) {
    const id = event.call?.pallet === event.pallet ? (event.call.args.payment_id as Integer | undefined) : undefined;
    return Promise.resolve({ ...(event.fields as PaymentKey), id });
  },
  toStorage: ({ sender, beneficiary, id }) => [sender, beneficiary, id],
  fromStorage: ([sender, beneficiary, id]) => ({ id, sender, beneficiary }) as StoredKey,
};

function eventsById(scope: Scope, pallet: string): Map<Integer, ChainEvent[]> {
  return scope.once(`events by payment ${pallet}`, () => {
    const byPayment = new Map<Integer, ChainEvent[]>();
    for (const event of scope.block.events)
      if (event.pallet === pallet) byPayment.set(idOf(event), [...(byPayment.get(idOf(event)) ?? []), event]);
    return byPayment;
  });
}

function partiesInCall({ block }: Scope, event: ChainEvent): Parties | undefined {
  const actor = event.call?.origin.account;
  const beneficiary = lookUpAccount(block.runtime, argumentsOf<{ beneficiary: unknown }>(event, 'pay')?.beneficiary);
  const sender = lookUpAccount(block.runtime, argumentsOf<{ sender: unknown }>(event, 'request_payment')?.sender);
  if (actor && beneficiary) return [actor, beneficiary];
  return actor && sender ? [sender, actor] : undefined;
}
