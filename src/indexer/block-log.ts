import type { Runtime } from '../chain/runtime/runtime.js';
import type { MappedBlock } from '../mappings/mapper.js';
import { logWarnings, runtimeWarnings } from '../model/warnings.js';
import type { Logger } from '../report/logger.js';

/** Tells of each runtime, and of each kind of unknown event, the first time that it passes. */
export function blockLog(logger: Logger): (mapped: MappedBlock) => void {
  let runtime: Runtime | undefined;
  const reported = new Set<string>();
  return (mapped) => {
    const { height: block } = mapped.block;
    if (mapped.block.runtime !== runtime) {
      ({ runtime } = mapped.block);
      const spec = `${runtime.version.specName} ${runtime.version.specVersion}`;
      const pallets = mapped.recognised.join(', ');
      if (pallets) logger.info('Recognised pallets', { block, spec, pallets });
      else logger.warn('This runtime has no pallet that Plaza recognises', { block, spec });
      logWarnings(logger, runtimeWarnings(mapped.support));
    }
    for (const { pallet, name } of mapped.unknownEvents) {
      const event = `${pallet}.${name}`;
      if (!reported.has(event))
        logger.warn('An event has no mapping; it is kept as an Activity with known: false', { block, event });
      reported.add(event);
    }
  };
}
