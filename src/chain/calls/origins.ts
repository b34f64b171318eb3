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
  // The parent's state still has a session that ended earlier in this block.
  const states = endsSessionBefore(block, signer, firstEvent) ? { ...block, previous: block.storage } : block;
  return { account: await passActor(states, extensions.PassAuthenticate, signer) };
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
      const signatories = origin.account && [origin.account, ...(args.other_signatories as Hex[])];
      return {
        account: signatories ? multisigAccount(signatories, (args.threshold as number | undefined) ?? 1) : undefined,
      };
    }
    case 'dispatch_as_account': {
      const community = origin.community ?? (await administeredCommunity(block, pallet, origin.account));
      return { account: community === undefined ? undefined : communityAccount(runtime, community) };
    }
    case 'dispatch':
      return { account: await passActor(block, args.maybe_credential, origin.account) };
    default:
      return origin;
  }
}

async function passActor(block: Block, credential: unknown, signer: Hex | undefined): Promise<Hex | undefined> {
  if (credential !== undefined || signer === undefined) return passAccount(credential);
  const item = block.runtime.pallet('Pass')?.hasStorage('SessionKeys') ? 'SessionKeys' : 'Sessions';
  return (await aroundBlock<[Hex, number]>(block, 'Pass', item, signer))?.[0] ?? signer;
}

/** Found once for a block, since each of its transactions asks. */
const endedSessions = new WeakMap<ChainEvent[], ChainEvent[]>();

function endsSessionBefore({ events }: Block, key: Hex | undefined, index: number): boolean {
  let ended = endedSessions.get(events);
  if (!ended) endedSessions.set(events, (ended = events.filter((event) => isEvent(event, 'Pass', 'SessionRemoved'))));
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
