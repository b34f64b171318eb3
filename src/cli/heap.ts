import { setFlagsFromString } from 'node:v8';

/**
 * A backfill makes garbage fast and keeps little. On a machine with much memory, V8 would let the heap grow to four
 * times what is live before it collects. This sets a pace and no limit, so a large state still fits.
 */
export function collectGarbageSooner(): void {
  setFlagsFromString('--heap-growing-percent=70');
}
