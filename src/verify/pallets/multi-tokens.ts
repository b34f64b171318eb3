import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Bytes, Hex, Integer, Variant } from '../../chain/values.js';
import type { ChainState } from '../chain-state.js';
import { AnyOf, type Expected } from '../rows.js';
import { type Description, fromMap, type Source, supplement } from '../sources.js';
import { keyTypes, withStorage } from './recognise.js';
import { approval, attribute, METADATA_KEY, metadataFields } from './token-rows.js';

interface Collection {
  owner: Hex;
  /** The transfer policy decodes as its one field, is_frozen. */
  policy: { mint: { max_token_count?: Integer }; transfer: boolean };
  token_count: Integer;
  explicit_royalty_currencies?: [currency: unknown, nothing: undefined][];
}

type Token = { supply: Integer; is_frozen?: boolean; freeze_state?: Variant };
type CollectionAccount = { is_frozen: boolean; approvals: [operator: Hex, until: number | undefined][] };
type AttributeKeys = [collection: Integer, token: Integer | undefined, key: Bytes];

interface TokenAccount {
  balance: Integer;
  reserved?: Integer;
  reserved_balance?: Integer;
  is_frozen: boolean;
  approvals: [operator: Hex, { amount: Integer; expiration: number | undefined }][];
}

interface Holder {
  token: [pallet: string, collection: Integer, id: Integer];
  who: Hex;
  account: TokenAccount;
  reserved: bigint;
  units: bigint;
  supply: bigint;
}

/** A token's info is its record without these. */
const COUNTERS_AND_DEPOSITS = /^(supply|attribute_count|account_count|.*_deposit)$/;

export function describeMultiTokens(runtime: Runtime): Description[] {
  return withStorage(runtime, 'Collections', 'Tokens', 'TokenAccounts').map((pallet) => ({
    pallet,
    sources: [...records(pallet), ...holders(pallet)],
  }));
}

/** What was stored under a destroyed collection or token stays until a block has time to delete it. */
async function liveToken(state: ChainState, pallet: Pallet, ...keys: [Integer, Integer]): Promise<Token | undefined> {
  const [collection, token] = await Promise.all([
    state.get(pallet, 'Collections', keys[0]),
    state.get<Token>(pallet, 'Tokens', ...keys),
  ]);
  return collection ? token : undefined;
}

function records(pallet: Pallet): Source[] {
  const { name } = pallet;
  const metadata = async (state: ChainState, id: Integer, token?: Integer): Promise<object> =>
    metadataFields((await state.get<{ value: Bytes }>(pallet, 'Attributes', id, token, METADATA_KEY))?.value);
  return [
    fromMap('Collection', pallet, 'Collections', async ([id]: [Integer], collection: Collection, state) => {
      const { owner, policy, token_count, explicit_royalty_currencies: currencies } = collection;
      return {
        key: [name, id],
        ownerId: owner,
        pendingOwnerId: await state.get(pallet, 'PendingCollectionTransfers', id),
        frozen: policy.transfer,
        tokenCount: token_count,
        maxSupply: policy.mint.max_token_count,
        mintingPolicy: policy.mint,
        config: { policy, explicit_royalty_currencies: currencies?.map(([currency]) => currency) },
        ...(await metadata(state, id)),
      };
    }),
    fromMap('Token', pallet, 'Tokens', async (keys: [Integer, Integer], token: Token, state) => {
      if (!(await state.get(pallet, 'Collections', keys[0]))) return undefined;
      return {
        key: [name, ...keys],
        supply: token.supply,
        locked: token.is_frozen ?? (token.freeze_state?.type ?? 'Never') !== 'Never',
        info: Object.fromEntries(Object.entries(token).filter(([field]) => !COUNTERS_AND_DEPOSITS.test(field))),
        ...(!token.supply && { ownerId: null }),
        ...(await metadata(state, ...keys)),
      };
    }),
    fromMap(
      'Attribute',
      pallet,
      'Attributes',
      async ([id, item, key]: AttributeKeys, { value }: { value: Bytes }, state) => {
        const subject = await (item === undefined
          ? state.get(pallet, 'Collections', id)
          : liveToken(state, pallet, id, item));
        return subject
          ? attribute({ collection: [name, id], item, itemExists: item !== undefined, key, value })
          : undefined;
      },
    ),
    fromMap(
      'Approval',
      pallet,
      'CollectionAccounts',
      async ([id, who]: [Integer, Hex], account: CollectionAccount, state) =>
        (await state.get(pallet, 'Collections', id))
          ? account.approvals.map(([operator, until]) => approval([name, id], who, operator, until))
          : undefined,
    ),
  ];
}

function holders(pallet: Pallet): Source[] {
  // Efinity puts the account first in the key, and Enjin last.
  const isAccountFirst = keyTypes(pallet, 'TokenAccounts')[0]?.type === 'AccountId32';
  type Found = Expected | Expected[] | undefined;
  const each = (
    entity: Source['entity'],
    describe: (holder: Holder, state: ChainState) => Found | Promise<Found>,
  ): Source =>
    fromMap(entity, pallet, 'TokenAccounts', async (keys: unknown[], account: TokenAccount, state) => {
      const [collection, id, who] = (isAccountFirst ? [...keys.slice(1), keys[0]] : keys) as [Integer, Integer, Hex];
      const stored = await liveToken(state, pallet, collection, id);
      const reserved = BigInt(account.reserved_balance ?? account.reserved ?? 0);
      const holder = { who, account, reserved, units: BigInt(account.balance) + reserved };
      return (
        stored && describe({ ...holder, token: [pallet.name, collection, id], supply: BigInt(stored.supply) }, state)
      );
    });
  return [
    each('Holding', async ({ token, who, account, reserved, units }, state) => {
      const inCollection = await state.get<CollectionAccount>(pallet, 'CollectionAccounts', token[1], who);
      const frozen = account.is_frozen || !!inCollection?.is_frozen;
      return units ? { key: [...token, who], free: account.balance, reserved, frozen } : undefined;
    }),
    each('OwnershipChange', ({ token, who, units }) => (units ? { key: [...token, who], amount: units } : undefined)),
    each('Approval', ({ token, who, account }) =>
      account.approvals.map(([operator, { amount, expiration }]) => approval(token, who, operator, expiration, amount)),
    ),
    // Each holder allows only itself or nobody for the owner, so a token with two holders must have none.
    supplement(
      each('Token', ({ token, who, units, supply }) =>
        units ? { key: token, ownerId: units === supply ? who : new AnyOf([who, null]) } : undefined,
      ),
    ),
  ];
}
