// All that Plaza knows by a runtime's name and version. Everything else it knows by shape.
import type { RuntimeVersion } from '../../chain/runtime/runtime.js';
import { isVariant } from '../../chain/values.js';
import type { Clock } from '../../model/entities.js';

const KREIVO = 'kreivo-parachain';

/** Of each chain, the newest runtime whose blocks or metadata the mappings were checked on. */
const NEWEST_CHECKED = new Map([
  [KREIVO, 136],
  ['virto-parachain', 1],
  ['statemint', 601],
  ['statemine', 2_000_002],
  ['asset-hub-paseo', 1_005_001],
  ['efinity', 3000],
  ['matrix', 1030],
  ['matrix-enjin', 1022],
]);

export function newestChecked({ specName }: RuntimeVersion): number | undefined {
  return NEWEST_CHECKED.get(specName);
}

/** The clock of the spec's releases. It stands in until the chain has shown its own. */
export function releasedClock({ specName, specVersion }: RuntimeVersion): Clock {
  return specName === KREIVO && (specVersion === 120 || specVersion >= 133) ? 'RELAY' : 'LOCAL';
}

/** From spec 135, a payment or a price in Here(0) is in KSM. A vote in it still is in the asset with that id. */
export function paysInNativeToken({ specName, specVersion }: RuntimeVersion, asset: unknown): boolean {
  return specName === KREIVO && specVersion >= 135 && isVariant(asset) && asset.type === 'Here' && asset.value === 0;
}
