import {
  communityAccount,
  derivativeAccount,
  lookUpAccount,
  multisigAccount,
  originOf,
  passAccount,
} from '../accounts.js';
import type { Block, Call, ChainEvent, Origin } from '../block.js';
import { isEvent } from '../events.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Hex, Variant } from '../values.js';
import type { Extrinsic } from './extrinsic.js';

/** Who an extrinsic acts as. With Kreivo's PassAuthenticate, that is a credential's or a session key's account. */
export async function extrinsicOrigin(
  block: Block,
  { address, extensions }: Extrinsic,
  firstEvent: number,
): Promise<Origin> {
  const signer = lookUpAccount(block.runtime, address);
  if (!('PassAuthenticate' in extensions)) return { account: signer };
  const pallet = block.runtime.palletWith('SessionKeys')?.name ?? '';
  // The parent's state still has a session that ended earlier in this block.
  const states = endsSessionBefore(block, pallet, signer, firstEvent) ? { ...block, previous: block.storage } : block;
  return { account: await passActor(states, pallet, extensions.PassAuthenticate, signer) };
}

/** Whether a call wraps another for a community's or a pass's account. Those pallets are known by their shape. */
export function dispatchesAsDerived({ pallet, name, args }: Call, runtime: Runtime): boolean {
  if (name === 'dispatch_as_account') return runtime.pallet(pallet)?.hasStorage('CommunityIdFor') === true;
  return name === 'dispatch' && 'call' in args && 'maybe_credential' in args;
}

/** Who the calls inside a wrapper act as. */
export async function innerOrigin(block: Block, { pallet, name, args, origin }: Call): Promise<Origin> {
  const { runtime } = block;
  switch (name) {
    case 'sudo':
    case 'sudo_unchecked_weight':
      return {};
    case 'sudo_as':
      return { account: lookUpAccount(runtime, args.who) };
    case 'proxy':
    case 'proxy_announced':
      return { account: lookUpAccount(runtime, args.real) };
    case 'dispatch_as':
    case 'dispatch_as_fallible':
      return originOf(runtime, args.as_origin as Variant);
    case 'as_derivative':
      return { account: origin.account && derivativeAccount(origin.account, args.index as number) };
    case 'as_multi':
    case 'as_multi_threshold_1': {
      if (!origin.account) return { account: undefined };
      const signatories = [origin.account, ...(args.other_signatories as Hex[])];
      return { account: multisigAccount(signatories, (args.threshold as number | undefined) ?? 1) };
    }
    case 'dispatch_as_account': {
      const community = origin.community ?? (await administeredCommunity(block, pallet, origin.account));
      return { account: community === undefined ? undefined : communityAccount(runtime, community) };
    }
    case 'dispatch':
      return { account: await passActor(block, pallet, args.maybe_credential, origin.account) };
    default:
      return origin;
  }
}

async function passActor(
  block: Block,
  pallet: string,
  credential: unknown,
  signer: Hex | undefined,
): Promise<Hex | undefined> {
  if (credential !== undefined || signer === undefined) return passAccount(credential);
  const item = block.runtime.pallet(pallet)?.hasStorage('SessionKeys') ? 'SessionKeys' : 'Sessions';
  return (await aroundBlock<[Hex, number]>(block, pallet, item, signer))?.[0] ?? signer;
}

/** Found once for a block, since each of its transactions asks. */
const endedSessions = new WeakMap<ChainEvent[], ChainEvent[]>();

function endsSessionBefore({ events }: Block, pallet: string, key: Hex | undefined, index: number): boolean {
  const ended = endedSessions.get(events) ?? events.filter((event) => isEvent(event, pallet, 'SessionRemoved'));
  endedSessions.set(events, ended);
  return ended.some((event) => event.index < index && (event.fields as { session_key?: Hex }).session_key === key);
}

function administeredCommunity(block: Block, pallet: string, admin: Hex | undefined): Promise<number | undefined> {
  const caller = {
    type: 'system',
    value: admin ? { type: 'Signed', value: admin } : { type: 'Root', value: undefined },
  };
  return aroundBlock(block, pallet, 'CommunityIdFor', caller);
}

/** An entry that existed at some point of the block, and may have been made or removed in it. */
async function aroundBlock<T>(block: Block, pallet: string, item: string, key: unknown): Promise<T | undefined> {
  const [before, after] = await Promise.all(
    [block.previous, block.storage].map((state) => state.get<T>(pallet, item, key)),
  );
  return before ?? after;
}
