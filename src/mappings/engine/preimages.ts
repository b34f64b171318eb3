import { anyEnum, bytes, smallInteger, struct } from './shapes.js';
import { ifPresent, map } from './storage-shapes.js';

/** For an adapter that uses chain/preimages.ts. The pallet's first version keyed a preimage by its hash alone. */
export const PREIMAGE_STORAGE = ifPresent('Preimage', {
  PreimageFor: [map([struct({ 0: bytes, 1: smallInteger })], bytes), map([bytes], bytes)],
  RequestStatusFor: map([bytes], anyEnum),
  StatusFor: map([bytes], anyEnum),
});
