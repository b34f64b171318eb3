// The calls for which the draft declares no event.
import type { Call } from '../../../chain/block.js';
import { isVariant } from '../../../chain/values.js';
import type { Hex, Integer, Variant } from '../../../chain/values.js';
import type { AssetRef } from '../../assets/rows.js';
import { each, rule } from '../../engine/adapter.js';
import type { Rule } from '../../engine/adapter.js';
import type { Scope } from '../../engine/scope.js';
import type { OwnedTokens } from '../handlers.js';
import type { Range } from '../ranges.js';
import type { ApprovalRef, StoredApproval } from '../rows.js';
import {
  handleAllowanceUsed,
  handleApproved,
  handleMintingLocked,
  handleMoved,
  handleOwnerChanged,
  handleTokensBurned,
  handleUnapproved,
} from './handlers.js';
import type { AllowanceUsed, Moved, OwnerChanged } from './handlers.js';

export function silentCalls(pallet: string): Record<string, Rule<Call>> {
  const assetOf = (call: Call): AssetRef => ({ pallet, localId: String(argument<Integer>(call, 'asset', 'id')) });

  function readOwnerChanged(call: Call): OwnerChanged {
    return { asset: assetOf(call), owner: accountIn(call, 'new_owner', 'target') };
  }

  function readMintingLocked(call: Call): { asset: AssetRef } | undefined {
    const policies = [argument<Variant | Variant[]>(call, 'policy', 'policies')].flat();
    return policies.some(({ type }) => type === 'Minting') ? { asset: assetOf(call) } : undefined;
  }

  function readBurn(call: Call, scope: Scope): Moved | undefined {
    if (isReported(call, scope, pallet)) return undefined;
    return { asset: assetOf(call), from: actorOf(call), token: argument(call, 'token'), amount: amountIn(call) };
  }

  function readChunksBurned(call: Call, scope: Scope): OwnedTokens | undefined {
    if (isReported(call, scope, pallet)) return undefined;
    const ranges = argument<Range[] | Range[][]>(call, 'tokens', 'chunks').flat();
    return { collection: assetOf(call), ranges, owner: actorOf(call) };
  }

  function readAllowanceUsed(call: Call): AllowanceUsed {
    const parties = { pallet, owner: accountIn(call, 'from'), operator: actorOf(call) };
    return { ...parties, collection: argument(call, 'asset'), token: argument(call, 'token'), amount: amountIn(call) };
  }

  function readApproval(call: Call): ApprovalRef {
    return {
      pallet,
      owner: actorOf(call),
      operator: accountIn(call, 'operator'),
      collection: call.name.endsWith('_for_all') ? undefined : argument(call, 'asset'),
      token: call.name.endsWith('_token') ? argument(call, 'token') : undefined,
    };
  }

  function readApproved(call: Call): StoredApproval {
    const approval = readApproval(call);
    const amount = approval.token === undefined ? undefined : amountIn(call);
    return { ...approval, amount, expiration: expirationIn(call) };
  }

  return {
    transfer_ownership: rule(readOwnerChanged, handleOwnerChanged),
    ...each(['set_policy_immutable', 'set_policies_immutable'], rule(readMintingLocked, handleMintingLocked)),
    burn: rule(readBurn, handleMoved),
    ...each(['burn_by_chunk', 'burn_by_chunks'], rule(readChunksBurned, handleTokensBurned)),
    transfer_from: rule(readAllowanceUsed, handleAllowanceUsed),
    ...each(['approve_for_all', 'approve_asset', 'approve_token'], rule(readApproved, handleApproved)),
    ...each(['unapprove_for_all', 'unapprove_asset', 'unapprove_token'], rule(readApproval, handleUnapproved)),
  };
}

/** Whether a call that burns has an event for it after all. */
function isReported(call: Call, scope: Scope, pallet: string): boolean {
  const reported = scope.once(`burns ${pallet}`, () => {
    const events = scope.block.events.filter((e) => e.pallet === pallet && /Burned$|^Transferred/.test(e.name));
    return new Set(events.map((event) => event.call));
  });
  return reported.has(call);
}

function argument<Value>({ pallet, name, args }: Call, ...names: string[]): Value {
  const found = names.find((candidate) => candidate in args);
  if (!found) throw new Error(`${pallet}.${name} has no argument ${names.join(' or ')}`);
  return args[found] as Value;
}

function amountIn(call: Call): bigint {
  return BigInt(argument<Integer>(call, 'amount'));
}

function expirationIn({ args: { expiration } }: Call): number | undefined {
  const block = isVariant(expiration) ? expiration.value : expiration;
  return block === undefined ? undefined : Number(block);
}

function accountIn(call: Call, ...names: string[]): Hex {
  const given = argument<Hex | Variant<string, Hex>>(call, ...names);
  if (typeof given === 'string') return given;
  if (given.type === 'Id') return given.value;
  throw new Error(`${call.pallet}.${call.name} names an account by ${given.type}, which no event resolves`);
}

function actorOf({ pallet, name, origin }: Call): Hex {
  if (!origin.account) throw new Error(`${pallet}.${name} ran as no account`);
  return origin.account;
}
