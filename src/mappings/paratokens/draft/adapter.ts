// A pallet with the events and calls of the PSP-32 draft, and storage of an unknown layout.
import type { Call } from '../../../chain/block.js';
import { type Bytes, type Hex, type Integer, isVariant, type Variant } from '../../../chain/values.js';
import type { AssetRef } from '../../assets/rows.js';
import {
  type Adapter,
  argumentsOf,
  each,
  type EventRule,
  type Handler,
  on,
  rule,
  type Rule,
} from '../../engine/adapter.js';
import { account, bytes, integer, listOf, struct } from '../../engine/shapes.js';
import type { Scope } from '../../engine/state.js';
import type { CollectionRef } from '../../nfts/collections.js';
import { type AttributeWritten, handleCollectionDestroyed, type OwnedTokens } from '../handlers.js';
import { type Range, rangeOf } from '../ranges.js';
import { type ApprovalRef, attributeOf, type StoredApproval } from '../rows.js';
import {
  type AllowanceUsed,
  handleAllowanceUsed,
  handleApproved,
  handleAssetCreated,
  handleAttributeWritten,
  handleMinted,
  handleMintingLocked,
  handleMoved,
  handleOwnerChanged,
  handleTokensBurned,
  handleTokensMinted,
  handleTransferredBatch,
  handleUnapproved,
  type Moved,
  type OwnerChanged,
} from './handlers.js';
import { draftKeys } from './state.js';

type Ids = [asset: Integer, token?: Integer];

interface CreationArgs {
  policy?: unknown;
  details?: { policy?: unknown };
}

const OWNER_ASSET_NUMBER = { 0: account, 1: integer, 2: integer };
const recipients = listOf(struct({ 0: account, 1: listOf(integer), 2: integer }));

export function draftAdapters(pallet: string, operator: string | undefined): Adapter[][] {
  const calls = silentCalls(pallet);
  const group: Adapter[] = [{ pallet, events: draftEvents(pallet), calls, keys: draftKeys }];
  if (operator && operator !== pallet) group.push({ pallet: operator, auxiliary: true, events: {}, calls });
  return [group];
}

function draftEvents(pallet: string): Record<string, EventRule> {
  const assetOf = (id: Integer): AssetRef => ({ pallet, localId: String(id) });
  return {
    ...attributeEvents(assetOf, handleAttributeWritten),
    AssetCreated: on(
      { 0: integer, 1: account },
      ({ 0: id, 1: owner }, _scope, event) => {
        const args = argumentsOf<CreationArgs>(event, 'create_asset', 'batch_create_asset');
        return { asset: assetOf(id), owner, policy: args?.policy ?? args?.details?.policy };
      },
      handleAssetCreated,
    ),
    // An event of one unnamed field decodes as that field.
    AssetDestroyed: on(
      { 0: integer },
      (_fields, _scope, event) => ({ collection: assetOf(event.fields as Integer) }),
      handleCollectionDestroyed,
    ),
    Minted: on(
      OWNER_ASSET_NUMBER,
      ({ 0: to, 1: id, 2: amount }) => ({ asset: assetOf(id), to, amount: BigInt(amount) }),
      handleMinted,
    ),
    TokensMinted: on(
      { ...OWNER_ASSET_NUMBER, 3: integer },
      ({ 0: owner, 1: id, 2: start, 3: end }) => ({ collection: assetOf(id), ranges: [{ start, end }], owner }),
      handleTokensMinted,
    ),
    TransferredSingle: on(
      { 0: account, 1: account, 2: integer, 3: integer, 4: integer },
      ({ 0: from, 1: to, 2: id, 3: token, 4: amount }) => {
        return { asset: assetOf(id), from, to, token, amount: BigInt(amount) };
      },
      handleMoved,
    ),
    TransferredBatch: on(
      { 0: account, 1: integer, 2: recipients },
      ({ 0: from, 1: id, 2: list }) => {
        const items = list.map(({ 0: to, 1: tokens, 2: amount }) => ({ to, tokens, amount: BigInt(amount) }));
        return { asset: assetOf(id), from, recipients: items };
      },
      handleTransferredBatch,
    ),
    // The draft demands these two and declares neither, so their fields follow those of the mints.
    Burned: on(
      OWNER_ASSET_NUMBER,
      ({ 0: from, 1: id, 2: amount }) => ({ asset: assetOf(id), from, amount: BigInt(amount) }),
      handleMoved,
    ),
    TokenBurned: on(
      OWNER_ASSET_NUMBER,
      ({ 0: owner, 1: id, 2: token }) => ({ collection: assetOf(id), ranges: rangeOf(token), owner }),
      handleTokensBurned,
    ),
  };
}

/** The draft's four attribute events, which MultiAssets kept. */
export function attributeEvents(
  assetOf: (id: Integer, scope: Scope) => CollectionRef | Promise<CollectionRef>,
  handler: Handler<AttributeWritten>,
): Record<string, EventRule> {
  async function read(scope: Scope, [id, token]: Ids, key: Bytes, value?: Bytes): Promise<AttributeWritten> {
    const subject = { collection: await assetOf(id, scope), item: token?.toString() };
    return { attribute: attributeOf(subject, key), value };
  }
  const ofAsset = { 0: integer, 1: bytes };
  const ofToken = { 0: integer, 1: integer, 2: bytes };
  return {
    AssetAttributeSet: on({ ...ofAsset, 2: bytes }, (e, scope) => read(scope, [e[0]], e[1], e[2]), handler),
    AssetAttributeCleared: on(ofAsset, (e, scope) => read(scope, [e[0]], e[1]), handler),
    TokenAttributeSet: on({ ...ofToken, 3: bytes }, (e, scope) => read(scope, [e[0], e[1]], e[2], e[3]), handler),
    TokenAttributeCleared: on(ofToken, (e, scope) => read(scope, [e[0], e[1]], e[2]), handler),
  };
}

/** The calls for which the draft declares no event. */
function silentCalls(pallet: string): Record<string, Rule<Call>> {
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
