import type { Call } from '../../../chain/block.js';
import { isVariant } from '../../../chain/values.js';
import type { Hex, Integer, Variant } from '../../../chain/values.js';
import { Approval, Collection } from '../../../model/entities.js';
import type { Context, Step } from '../../engine/context.js';
import type { AssetRef } from '../../assets/rows.js';
import { approved, findApproval } from '../approvals.js';
import type { ApprovalRef } from '../approvals.js';
import { nftBurned, tokensIn } from '../ranges.js';
import type { Range } from '../shapes.js';
import { knownAsset, moved, ownerChanged } from './ledger.js';

/** What a call did that the draft declares no event for. `emitted` names the events that it did emit. */
export function silentStep(pallet: string, call: Call, emitted: string[]): Step | undefined {
  const asset = (): AssetRef => ({ pallet, localId: String(argument<Integer>(call, 'asset', 'id')) });
  if (call.name.startsWith('burn') && emitted.some((name) => /Burned$|^Transferred/.test(name))) return undefined;
  switch (call.name) {
    case 'transfer_ownership':
      return (ctx) => ownerChanged(ctx, asset(), accountIn(call, 'new_owner', 'target'));
    case 'set_policy_immutable':
    case 'set_policies_immutable':
      if (![argument<Variant | Variant[]>(call, 'policy', 'policies')].flat().some(({ type }) => type === 'Minting'))
        return undefined;
      return async (ctx) => ctx.update(Collection, await knownAsset(ctx, asset()), { mintingPolicyMutable: false });
    case 'burn':
      return (ctx) =>
        moved(ctx, asset(), { from: actor(call), token: argument(call, 'token'), amount: amountIn(call) });
    case 'burn_by_chunk':
    case 'burn_by_chunks':
      return async (ctx) => {
        await knownAsset(ctx, asset());
        const ranges = argument<Range[] | Range[][]>(call, 'tokens', 'chunks').flat();
        for (const token of tokensIn(ctx, asset(), ranges)) await nftBurned(ctx, token, actor(call));
      };
    case 'transfer_from':
      return (ctx) => allowanceUsed(ctx, pallet, call);
    default:
      if (!/^(un)?approve_(for_all|asset|token)$/.test(call.name)) return undefined;
      return (ctx) => approvalChanged(ctx, pallet, call);
  }
}

async function approvalChanged(ctx: Context, pallet: string, call: Call): Promise<void> {
  const ref: ApprovalRef = { pallet, owner: actor(call), operator: accountIn(call, 'operator') };
  const isForToken = call.name.endsWith('_token');
  if (!call.name.endsWith('_for_all')) ref.collection = String(argument<Integer>(call, 'asset'));
  if (isForToken) ref.token = String(argument<Integer>(call, 'token'));
  const given = call.args.expiration;
  const block = (isVariant(given) ? given.value : given) as Integer | undefined;
  const expiration = block === undefined ? undefined : Number(block);
  // In the draft, an expiry in the past disables the approval.
  if (call.name.startsWith('approve') && (expiration ?? Infinity) >= ctx.height)
    return approved(ctx, ref, { amount: isForToken ? amountIn(call) : undefined, expiration });
  const approval = await findApproval(ctx, ref);
  if (approval) await ctx.remove(Approval, approval.id);
}

/** A wider approval has no limit, so a token's allowance is spent only when there is none in force. */
async function allowanceUsed(ctx: Context, pallet: string, call: Call): Promise<void> {
  const forAll = { pallet, owner: accountIn(call, 'from'), operator: actor(call) };
  const forAsset = { ...forAll, collection: String(argument<Integer>(call, 'asset')) };
  for (const ref of [forAll, forAsset]) {
    const wider = await findApproval(ctx, ref);
    if (wider && (wider.expiration ?? Infinity) >= ctx.height) return;
  }
  const approval = await findApproval(ctx, { ...forAsset, token: String(argument<Integer>(call, 'token')) });
  if (!approval) return;
  const amount = (approval.amount ?? 0n) - amountIn(call);
  await (amount > 0n ? ctx.update(Approval, approval, { amount }) : ctx.remove(Approval, approval.id));
}

function argument<Value>({ pallet, name, args }: Call, ...names: string[]): Value {
  const found = names.find((candidate) => candidate in args);
  if (!found) throw new Error(`${pallet}.${name} has no argument ${names.join(' or ')}`);
  return args[found] as Value;
}

function amountIn(call: Call): bigint {
  return BigInt(argument<Integer>(call, 'amount'));
}

function accountIn(call: Call, ...names: string[]): Hex {
  const given = argument<Hex | Variant<string, Hex>>(call, ...names);
  if (typeof given === 'string') return given;
  if (given.type === 'Id') return given.value;
  throw new Error(`${call.pallet}.${call.name} names an account by ${given.type}, which no event resolves`);
}

function actor({ pallet, name, origin }: Call): Hex {
  if (!origin.account) throw new Error(`${pallet}.${name} ran as no account`);
  return origin.account;
}
