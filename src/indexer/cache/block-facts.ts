import type { ChainProperties } from '../../chain/reader.js';
import type { RuntimeSource } from '../../chain/runtime/load.js';
import type { RuntimeVersion } from '../../chain/runtime/runtime.js';
import { toBuffer, toHex } from '../../chain/values.js';
import type { Hex } from '../../chain/values.js';
import { decodeJson, encodeJson } from './answers.js';
import type { Answers } from './answers.js';

/** What is kept of a block beside the answers to its reads. */
export interface BlockFacts {
  /** Absent for the start block, which is a state alone. */
  events?: Hex;
  /** Absent for a block that was not read, and is kept only as a sample of the events that were passed over. */
  parentHash?: Hex;
  /** The later heights that the mappings asked for. */
  alarms: number[];
  /** Present in the start block, and in the first that a runtime executed. */
  runtime?: RuntimeSource & { properties: ChainProperties };
}

export function answersOf({ events, parentHash, alarms, runtime }: BlockFacts): Answers {
  const answers: Answers = new Map();
  if (events) answers.set('events', [events]);
  if (parentHash) answers.set('parent', [parentHash]);
  if (alarms.length > 0) answers.set('alarms', [encodeJson(alarms)]);
  if (runtime) {
    const { specName, specVersion } = runtime.version;
    answers.set('runtime', [
      encodeJson({ specName, specVersion }),
      toHex(runtime.metadata),
      encodeJson(runtime.properties),
    ]);
  }
  return answers;
}

export function factsIn(answers: Answers): BlockFacts {
  const [version, metadata, properties] = answers.get('runtime') ?? [];
  const alarms = answers.get('alarms')?.[0];
  const facts = {
    alarms: alarms ? (decodeJson(alarms) as number[]) : [],
    events: answers.get('events')?.[0] ?? undefined,
    parentHash: answers.get('parent')?.[0] ?? undefined,
  };
  if (!version || !metadata || !properties) return facts;
  const runtime = {
    version: decodeJson(version) as RuntimeVersion,
    metadata: toBuffer(metadata),
    properties: decodeJson(properties) as ChainProperties,
  };
  return { ...facts, runtime };
}
