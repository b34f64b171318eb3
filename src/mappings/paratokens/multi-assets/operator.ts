import type { Hex, Integer, Variant } from '../../../chain/values.js';
import { each, on } from '../../engine/adapter.js';
import type { Adapter } from '../../engine/adapter.js';
import type { Context } from '../../engine/context.js';
import type { Scope } from '../../engine/scope.js';
import { account, allOf, integer, oneOf, struct, withVariants } from '../../engine/shapes.js';
import { map, required } from '../../engine/storage-shapes.js';
import { approved, removeApprovals } from '../approvals.js';
import { localIdIn } from './asset-ids.js';
import type { Pallets } from './asset-ids.js';

type Expiration = Variant<'Never' | 'At', number | undefined>;
type Keys = [owner: Hex, operator: Hex, asset?: Integer, token?: number];
type Stored = Expiration | { amount: Integer; expiration: Expiration };

const storedExpiration = allOf(oneOf('Never', 'At'), withVariants({ At: integer }));

export function operatorAdapter(pallets: Pallets, pallet: string): Adapter {
  return {
    pallet,
    needs: [pallets.assets],
    storage: required(pallet, {
      ApprovalsForAll: map([account, account], storedExpiration),
      AssetApprovals: map([account, account, integer], storedExpiration),
      TokenApprovals: map(
        [account, account, integer, integer],
        struct({ amount: integer, expiration: storedExpiration }),
      ),
    }),
    events: each(
      'Approved Unapproved',
      on({ owner: account }, ({ owner }, scope) => refreshApprovals(scope, pallets, owner)),
    ),
  };
}

/** All that one owner has approved, or with no owner everyone. They belong to the pallet of the assets. */
export function refreshApprovals(scope: Scope, { assets: pallet, operator: extension }: Pallets, who?: Hex): void {
  if (!extension) return;
  scope.atEnd('balances', `approvals ${pallet} ${who ?? ''}`, async () => {
    const maps = await Promise.all(
      ['ApprovalsForAll', 'AssetApprovals', 'TokenApprovals'].map((item) =>
        scope.block.storage.entries<Keys, Stored>(extension, item, ...(who ? [who] : [])),
      ),
    );
    return async (ctx: Context) => {
      await removeApprovals(ctx, who ? { ownerId: who } : {}, (approval) => approval.pallet === pallet);
      for (const { keys, value } of maps.flat()) {
        const [owner, operator, asset, token] = keys;
        const collection = asset === undefined ? undefined : String(localIdIn(asset));
        const terms =
          'amount' in value ? { ...value, expiration: value.expiration.value } : { expiration: value.value };
        await approved(ctx, { pallet, owner, operator, collection, token: token?.toString() }, terms);
      }
    };
  });
}
