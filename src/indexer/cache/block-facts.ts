import type { ChainProperties } from '../../chain/reader.js';
import type { RuntimeSource } from '../../chain/runtime/load.js';
import type { RuntimeVersion } from '../../chain/runtime/runtime.js';
import { type Hex, toBuffer, toHex } from '../../chain/values.js';
import { decodeJson, encodeJson, type Entries } from './entries.js';

/** What is cached of a block beside the answers to its reads. */
export interface BlockFacts {
  /** Absent for the start block, which is a state alone. */
  events?: Hex;
  /** Absent for a block that was not read, and is cached only as a sample of the events that were passed over. */
  parentHash?: Hex;
  /** The later heights that the mappings asked for. */
  scheduledHeights: number[];
  /** Present in the start block, and in the first that a runtime executed. */
  runtime?: RuntimeSource & { properties: ChainProperties };
}

/** The name under which the first release cached them. */
const SCHEDULED_HEIGHTS = 'alarms';

export function entriesOf({ events, parentHash, scheduledHeights, runtime }: BlockFacts): Entries {
  const entries: Entries = new Map();
  if (events) entries.set('events', [events]);
  if (parentHash) entries.set('parent', [parentHash]);
  if (scheduledHeights.length > 0) entries.set(SCHEDULED_HEIGHTS, [encodeJson(scheduledHeights)]);
  if (runtime) {
    const { specName, specVersion } = runtime.version;
    entries.set('runtime', [
      encodeJson({ specName, specVersion }),
      toHex(runtime.metadata),
      encodeJson(runtime.properties),
    ]);
  }
  return entries;
}

export function factsIn(entries: Entries): BlockFacts {
  const [version, metadata, properties] = entries.get('runtime') ?? [];
  const scheduledHeights = entries.get(SCHEDULED_HEIGHTS)?.[0];
  const facts = {
    scheduledHeights: scheduledHeights ? (decodeJson(scheduledHeights) as number[]) : [],
    events: entries.get('events')?.[0] ?? undefined,
    parentHash: entries.get('parent')?.[0] ?? undefined,
  };
  if (!version || !metadata || !properties) return facts;
  const runtime = {
    version: decodeJson(version) as RuntimeVersion,
    metadata: toBuffer(metadata),
    properties: decodeJson(properties) as ChainProperties,
  };
  return { ...facts, runtime };
}
