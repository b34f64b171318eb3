import type { Integer } from '../../../chain/values.js';
import { UserError } from '../../../report/errors.js';
import type { Scope } from '../../engine/scope.js';

export interface Pallets {
  assets: string;
  operator: string | undefined;
}

/** An asset by the id that storage gives it, for its Collection and its Asset alike. */
export interface LocalAsset {
  pallet: string;
  localId: string;
}

export function localAsset(pallet: string, id: Integer): LocalAsset {
  return { pallet, localId: String(id) };
}

/** Events name an asset by its UUAID, whose layout was never published. Its low bits are taken for the local id. */
export function localIdIn(uuaid: Integer): bigint {
  return BigInt.asUintN(32, BigInt(uuaid));
}

/** Stops where the chain's counter shows that the low bits are not the local id. */
export async function checkedAsset(scope: Scope, pallet: string, uuaid: Integer, isNew = false): Promise<LocalAsset> {
  const { previous, storage, height } = scope.block;
  const [first = 0, last = 0] = await Promise.all([
    isNew ? previous.get<Integer>(pallet, 'NextLocalAssetId') : 0,
    storage.get<Integer>(pallet, 'NextLocalAssetId'),
  ]);
  const id = localIdIn(uuaid);
  if (id >= first && id <= last) return localAsset(pallet, id);
  throw new UserError(
    `Block ${height}: ${pallet} names the asset ${uuaid}, which Plaza cannot find in storage. ` +
      `Its low 32 bits give the local id ${id}, but that must be from ${first} to ${last}.\n` +
      'Every block before it is indexed. This chain needs a newer Plaza.',
  );
}
